import { once } from "node:events";
import { createServer } from "node:http";

/** Puts a Node HTTP or HTTPS server on a free loopback port. */
export async function listenOnLoopback(server) {
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    port: server.address().port,
    async stop() {
      const closed = once(server.close(), "close");
      server.closeAllConnections();
      await closed;
    },
  };
}

/** For a program that has to be told its port, or to get the same one again. */
export async function freePort() {
  const { port, stop } = await listenOnLoopback(createServer());
  await stop();
  return port;
}
