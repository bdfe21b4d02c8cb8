// The probe, on servers made of the first TypeScript SDK's own parts.

import assert from "node:assert/strict";
import { randomUUID } from "node:crypto";
import { createServer } from "node:http";
import { describe, test } from "node:test";

import { InvalidTokenError } from "@modelcontextprotocol/sdk/server/auth/errors.js";
import { requireBearerAuth } from "@modelcontextprotocol/sdk/server/auth/middleware/bearerAuth.js";
import { ProxyOAuthServerProvider } from "@modelcontextprotocol/sdk/server/auth/providers/proxyProvider.js";
import {
  getOAuthProtectedResourceMetadataUrl,
  mcpAuthRouter,
} from "@modelcontextprotocol/sdk/server/auth/router.js";
import { createMcpExpressApp } from "@modelcontextprotocol/sdk/server/express.js";
import { McpServer } from "@modelcontextprotocol/sdk/server/mcp.js";
import { StreamableHTTPServerTransport } from "@modelcontextprotocol/sdk/server/streamableHttp.js";
import { createRemoteJWKSet, jwtVerify } from "jose";

import { listenOnLoopback } from "../../support/loopback.js";
import { useStage } from "../stage.js";
import { runProbe } from "./probe-report.js";

function proxyProvider(issuer, audience) {
  const keys = createRemoteJWKSet(new URL(`${issuer}/jwks`));
  return new ProxyOAuthServerProvider({
    endpoints: {
      authorizationUrl: `${issuer}/authorize`,
      tokenUrl: `${issuer}/token`,
      registrationUrl: `${issuer}/register`,
    },
    getClient: async (client_id) => ({ client_id, redirect_uris: ["http://127.0.0.1/callback"] }),
    async verifyAccessToken(token) {
      const { payload } = await jwtVerify(token, keys, { issuer, audience }).catch(() => {
        throw new InvalidTokenError("The token is not valid");
      });
      const scopes = payload.scope?.split(" ") ?? [];
      return { token, clientId: payload.client_id, scopes, expiresAt: payload.exp, extra: payload };
    },
  });
}

function withSessions({ bindsSessions }) {
  const sessions = new Map();
  return async (request, response) => {
    const [id, user] = [request.headers["mcp-session-id"], request.auth.extra.sub];
    if (id) {
      const session = sessions.get(id);
      if (!session || (bindsSessions && session.user !== user)) return response.sendStatus(404);
      return session.transport.handleRequest(request, response, request.body);
    }
    const transport = new StreamableHTTPServerTransport({
      sessionIdGenerator: randomUUID,
      onsessioninitialized: (id) => sessions.set(id, { transport, user }),
      onsessionclosed: (id) => sessions.delete(id),
    });
    const server = new McpServer({ name: "proxy", version: "1.0.0" });
    server.registerTool("greet", {}, () => assert.fail("a tool was called"));
    await server.connect(transport);
    return transport.handleRequest(request, response, request.body);
  };
}

async function startProxy(t, { issuer }, options) {
  const app = createMcpExpressApp();
  const { port, stop } = await listenOnLoopback(createServer(app));
  t.after(stop);
  const url = new URL(`http://127.0.0.1:${port}/mcp`);
  const provider = proxyProvider(issuer, url.href);
  const resourceMetadataUrl = getOAuthProtectedResourceMetadataUrl(url);
  app.use(mcpAuthRouter({ provider, issuerUrl: new URL(url.origin), resourceServerUrl: url }));
  const gate = requireBearerAuth({
    verifier: provider,
    requiredScopes: ["mcp:read"],
    resourceMetadataUrl,
  });
  app.all("/mcp", gate, withSessions(options));
  return url.href;
}

describe("the probe, on ProxyOAuthServerProvider", () => {
  const stage = useStage();
  const probe = async (t, options) =>
    runProbe(stage.anteroom, await startProxy(t, stage.anteroom, options));

  test("signs in through it, and makes every check of tokens", async (t) => {
    const { problems, passes, untested } = await probe(t, { bindsSessions: true });
    assert.deepEqual(problems, { fails: {}, warns: {} });
    assert.ok(passes.includes("sign_in.proxy") && passes.includes("session.other_user"));
    assert.ok(
      passes.includes("refuses.expired") && untested.includes("proxy.authorization_server"),
    );
  });

  test("finds that the SDK's sessions belong to no user by themselves", async (t) => {
    const { problems } = await probe(t, { bindsSessions: false });
    assert.deepEqual(problems.fails, { "session.other_user": "probe.session_owner" });
  });
});
