// An MCP server that lets in whoever has a token from Anteroom.

import { serve } from "@hono/node-server";
import {
  createMcpHandler,
  getOAuthProtectedResourceMetadataUrl,
  McpServer,
  OAuthError,
  OAuthErrorCode,
  requireBearerAuth,
  type AuthInfo,
} from "@modelcontextprotocol/server";
import { createRemoteJWKSet, jwtVerify } from "jose";

const issuer = process.env.ANTEROOM_ISSUER ?? "http://localhost:7591";
const port = Number(process.env.PORT ?? 3000);
export const resource = `http://localhost:${port}/mcp`;
const scopes = ["mcp:read"];

const keys = createRemoteJWKSet(new URL(`${issuer}/jwks`));

/** RFC 9068 §4. The audience check is what keeps out tokens that were meant for other servers. */
async function verifyAccessToken(token: string): Promise<AuthInfo> {
  const expected = { issuer, audience: resource, typ: "at+jwt" };
  const { payload } = await jwtVerify<{ client_id: string; scope?: string }>(
    token,
    keys,
    expected,
  ).catch((error: Error) => {
    throw new OAuthError(OAuthErrorCode.InvalidToken, error.message.replaceAll('"', ""));
  });
  return {
    token,
    clientId: payload.client_id,
    scopes: payload.scope?.split(" ") ?? [],
    expiresAt: payload.exp,
    extra: { user: payload.sub },
  };
}

const mcp = createMcpHandler(({ authInfo }) => {
  const server = new McpServer({ name: "greeter", version: "1.0.0" });
  server.registerTool("greet", { description: "Greets the user who signed in" }, () => ({
    content: [{ type: "text", text: `Hello, ${authInfo?.extra?.user}!` }],
  }));
  return server;
});

const metadataUrl = getOAuthProtectedResourceMetadataUrl(new URL(resource));
const authenticate = requireBearerAuth({
  verifier: { verifyAccessToken },
  requiredScopes: scopes,
  resourceMetadataUrl: metadataUrl,
});

async function answer(request: Request): Promise<Response> {
  const { pathname } = new URL(request.url);
  // RFC 9728: a client that got a 401 reads here where to sign in.
  if (pathname === new URL(metadataUrl).pathname) {
    return Response.json({ resource, authorization_servers: [issuer], scopes_supported: scopes });
  }
  if (pathname !== "/mcp") return new Response("Not found", { status: 404 });
  const authInfo = await authenticate(request);
  return authInfo instanceof Response ? authInfo : mcp.fetch(request, { authInfo });
}

export const listener = serve({ fetch: answer, hostname: "127.0.0.1", port }, () =>
  console.log(`Serving ${resource}`),
);
