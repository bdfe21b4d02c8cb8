// The loopback redirect URI of a native client.

import assert from "node:assert/strict";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";

import { eventually } from "./eventually.js";
import { listenOnLoopback } from "./loopback.js";

export async function startCallback() {
  const arrivals = [];
  const { port, stop } = await listenOnLoopback(
    createServer(async (request, response) => {
      const url = new URL(request.url, `http://${request.headers.host}`);
      if (url.pathname === "/favicon.ico") return response.writeHead(204).end();
      if (url.pathname !== "/callback") return response.writeHead(404).end();
      // The fields of a posted form count as its query.
      if (request.method === "POST")
        Object.assign(url, { search: await text(request), hash: "posted" });
      arrivals.push(url);
      response.writeHead(200, { "content-type": "text/html" }).end("<h1>Back at the client</h1>");
    }),
  );

  return {
    url: `http://127.0.0.1:${port}/callback`,
    /** The URL of the oldest request that has not been taken yet. */
    next: () => eventually(() => arrivals.shift() ?? assert.fail("nothing reached the callback")),
    stop,
  };
}
