// MCP servers that know nothing of authorization, one on each SDK.

import { randomUUID } from "node:crypto";
import { createServer } from "node:http";

import { getRequestListener } from "@hono/node-server";
import { McpServer as McpServer1 } from "@modelcontextprotocol/sdk/server/mcp.js";
import { WebStandardStreamableHTTPServerTransport as Transport } from "@modelcontextprotocol/sdk/server/webStandardStreamableHttp.js";
import { createMcpHandler, McpServer } from "@modelcontextprotocol/server";

import { listenOnLoopback } from "../../support/loopback.js";

const text = (text) => ({ content: [{ type: "text", text }] });

/** `progressOf(context)` gives a call's progress token, and the function that notifies its caller. */
function addTools(server, upstream, progressOf) {
  server.registerTool("read", {}, () => text("read"));
  server.registerTool("erase", {}, () => text(`erased ${++upstream.erasures}`));
  // Takes each step only when told to, so an answer that is held back on the way never ends.
  server.registerTool("count", {}, async (context) => {
    const [progressToken, notify] = progressOf(context);
    for (const progress of [1, 2, 3]) {
      const told = new Promise((resolve) => (upstream.goOn = resolve));
      await notify({ method: "notifications/progress", params: { progressToken, progress } });
      await told;
    }
    return text("counted");
  });
  return server;
}

async function start(t, handlerFor) {
  const upstream = { requests: [], erasures: 0 };
  const handle = handlerFor(upstream);
  const answer = (request) => {
    upstream.requests.push({ method: request.method, ...Object.fromEntries(request.headers) });
    return handle(request);
  };
  const { port, stop } = await listenOnLoopback(
    createServer(getRequestListener(answer, { overrideGlobalObjects: false })),
  );
  t.after(stop);
  return Object.assign(upstream, { url: `http://127.0.0.1:${port}/mcp`, stop });
}

/** SDK 2.x, which keeps no sessions. */
export const startStateless = (t) =>
  start(t, (upstream) => {
    const progressOf = ({ mcpReq }) => [mcpReq._meta.progressToken, mcpReq.notify];
    const newServer = () => new McpServer({ name: "stateless", version: "1.0.0" });
    return createMcpHandler(() => addTools(newServer(), upstream, progressOf)).fetch;
  });

/** SDK 1.x. `sessions` holds the `server` of each open session by its id. */
export const startWithSessions = (t) =>
  start(t, (upstream) => {
    const sessions = (upstream.sessions = new Map());
    async function open() {
      const server = new McpServer1({ name: "with-sessions", version: "1.0.0" });
      const transport = new Transport({
        sessionIdGenerator: randomUUID,
        onsessioninitialized: (id) => sessions.set(id, { server, transport }),
        onsessionclosed: (id) => sessions.delete(id),
      });
      addTools(server, upstream, (extra) => [extra._meta.progressToken, extra.sendNotification]);
      await server.connect(transport);
      return { transport };
    }
    return async (request) => {
      const { transport } = sessions.get(request.headers.get("mcp-session-id")) ?? (await open());
      return transport.handleRequest(request);
    };
  });
