// An MCP server as a developer would write one: the official server SDK, and `jose` to verify
// tokens. Of the authorization server it knows only the issuer.

import { createServer } from "node:http";

import { getRequestListener } from "@hono/node-server";
import {
  createMcpHandler,
  getOAuthProtectedResourceMetadataUrl,
  McpServer,
  OAuthError,
  requireBearerAuth,
} from "@modelcontextprotocol/server";
import { createRemoteJWKSet, jwtVerify } from "jose";

import { listenOnLoopback } from "../../support/loopback.js";

/** Validates access tokens as RFC 9068 §4 says. */
async function tokenVerifier(issuer, audience, verify) {
  const discovery = await fetch(`${issuer}/.well-known/oauth-authorization-server`);
  const { jwks_uri } = await discovery.json();
  const keys = createRemoteJWKSet(new URL(jwks_uri), { cooldownDuration: 0 });
  const requiredClaims = ["exp", "sub", "client_id", "iat", "jti"];

  return {
    async verifyAccessToken(token) {
      const options = { issuer, audience, typ: "at+jwt", requiredClaims };
      const { payload } = await verify(token, keys, options).catch((error) => {
        throw new OAuthError("invalid_token", error.message.replaceAll('"', ""));
      });
      const scopes = payload.scope?.split(" ") ?? [];
      return { token, clientId: payload.client_id, scopes, expiresAt: payload.exp, extra: payload };
    },
  };
}

function tools({ authInfo }) {
  const server = new McpServer({ name: "own-server", version: "1.0.0" });
  server.registerTool("claims", { description: "The verified claims of the token" }, () => ({
    content: [],
    structuredContent: authInfo.extra,
  }));
  return server;
}

/**
 * Serves the tool `claims` at `path` to holders of `scope`, until the test `t` ends. To make a
 * faulty server, `verify` replaces `jwtVerify`, `metadata` changes members of the server's
 * metadata, and `around(request, answer)` has the last word on every request.
 */
export async function startOwnServer(t, { issuer }, options = {}) {
  const { scope = "mcp:read", path = "/mcp", verify = jwtVerify, metadata } = options;
  const { around = (request, answer) => answer(request) } = options;
  const http = createServer();
  const { port, stop } = await listenOnLoopback(http);
  t.after(stop);

  const url = `http://127.0.0.1:${port}${path}`;
  const resourceMetadataUrl = getOAuthProtectedResourceMetadataUrl(new URL(url));
  const verifier = await tokenVerifier(issuer, url, verify);
  const gate = requireBearerAuth({ verifier, requiredScopes: [scope], resourceMetadataUrl });
  const mcp = createMcpHandler(tools);

  async function answer(request) {
    if (request.url === resourceMetadataUrl) {
      return Response.json({
        resource: url,
        authorization_servers: [issuer],
        scopes_supported: [scope],
        ...metadata,
      });
    }
    const authInfo = await gate(request);
    return authInfo instanceof Response ? authInfo : mcp.fetch(request, { authInfo });
  }
  http.on(
    "request",
    getRequestListener((request) => around(request, answer), { overrideGlobalObjects: false }),
  );
  return url;
}
