import assert from "node:assert/strict";
import { createServer } from "node:http";
import { describe, test } from "node:test";

import { SSEClientTransport } from "@modelcontextprotocol/sdk/client/sse.js";
import { McpServer } from "@modelcontextprotocol/sdk/server/mcp.js";
import { SSEServerTransport } from "@modelcontextprotocol/sdk/server/sse.js";

import { listenOnLoopback } from "../../support/loopback.js";
import { connect } from "../mcp/application.js";
import { sdk1, sdk2 } from "../mcp/sdks.js";
import { explanationOf, useStage } from "../stage.js";

/** Its tools answer with the headers of the request that called them. */
async function startSseServer(t) {
  const sessions = new Map();
  const called = [];
  async function answer(request, response) {
    const { pathname, searchParams } = new URL(request.url, "http://127.0.0.1");
    const session = pathname === "/messages" && sessions.get(searchParams.get("sessionId"));
    if (session) return session.handlePostMessage(request, response);
    if (pathname !== "/sse" || request.method !== "GET") return response.writeHead(404).end();

    const server = new McpServer({ name: "sse", version: "1.0.0" });
    for (const name of ["read", "erase"]) {
      server.registerTool(name, {}, ({ requestInfo }) => {
        called.push(name);
        return { content: [], structuredContent: requestInfo.headers };
      });
    }
    const transport = new SSEServerTransport("/messages", response);
    sessions.set(transport.sessionId, transport);
    await server.connect(transport);
  }
  const { port, stop } = await listenOnLoopback(createServer(answer));
  t.after(stop);
  return { url: `http://127.0.0.1:${port}/sse`, called };
}

const overSse = (sdk, Transport) => ({
  ...sdk,
  exports: { ...sdk.exports, StreamableHTTPClientTransport: Transport },
});

describe("an HTTP+SSE server behind the gateway", () => {
  const stage = useStage();

  for (const [name, sdk] of Object.entries({
    one: overSse(sdk1, SSEClientTransport),
    two: overSse(sdk2, sdk2.exports.SSEClientTransport),
  })) {
    test(`learns who calls by ${sdk.name}, and its tools' scopes hold`, async (t) => {
      const { anteroom } = stage;
      const upstream = await startSseServer(t);
      await anteroom.cli("gateway", "add", name, upstream.url, "--tool", "erase=mcp:admin");
      await anteroom.cli("user", "edit", "bob", "--subject", "auth0|b ö", "--claim", "city=Malmö");

      const app = await connect(t, sdk, `${anteroom.issuer}/gateway/${name}`, { user: "bob" });
      const headers = await app.call("read");
      assert.equal(headers["x-anteroom-subject"], "auth0|b%20%C3%B6");
      assert.equal(headers["x-anteroom-claims"], String.raw`{"city":"Malm\u00f6"}`);
      assert.equal(headers.authorization, undefined);

      await assert.rejects(app.call("erase"));
      await anteroom.event((event) => explanationOf(event, "token.insufficient_scope"));
      assert.deepEqual(upstream.called, ["read"]);
    });
  }
});
