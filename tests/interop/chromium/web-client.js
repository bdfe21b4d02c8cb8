// An MCP client that lives in a web page, as MCP Inspector does. The test bundles this file; the
// page's `?mcp=` names the server, and its <output> gets the outcome as JSON.

import {
  Client,
  StreamableHTTPClientTransport,
  UnauthorizedError,
} from "@modelcontextprotocol/client";
import { createRemoteJWKSet, jwtVerify } from "jose";

import { authProvider } from "../mcp/provider.js";

const memory = {
  get: (key) => JSON.parse(sessionStorage.getItem(key)) ?? undefined,
  set: (key, value) => sessionStorage.setItem(key, JSON.stringify(value)),
  delete: (key) => sessionStorage.removeItem(key),
};

async function run(query) {
  if (query.has("mcp")) memory.set("task", Object.fromEntries(query));
  const { mcp, mode } = memory.get("task");

  const transport = new StreamableHTTPClientTransport(new URL(mcp), {
    authProvider: authProvider({
      memory,
      open: (url) => location.assign(url),
      redirectUrl: `${location.origin}/callback`,
      metadata: { scope: "" },
    }),
  });
  if (query.has("code")) await transport.finishAuth(query);

  const client = new Client({ name: "web", version: "1.0.0" }, { versionNegotiation: { mode } });
  await client.connect(transport);
  await client.callTool({ name: "add_note", arguments: { text: "From a page" } });
  const whoami = await client.callTool({ name: "whoami", arguments: {} });

  const { issuer, jwks_uri } = memory.get("discovery").authorizationServerMetadata;
  const keys = createRemoteJWKSet(new URL(jwks_uri));
  const { payload } = await jwtVerify(memory.get("tokens").access_token, keys, { issuer });
  return { revision: transport.protocolVersion, whoami: whoami.structuredContent, claims: payload };
}

function show(outcome) {
  document.body.appendChild(document.createElement("output")).textContent = JSON.stringify(outcome);
}

run(new URLSearchParams(location.search)).then(show, (error) => {
  // This one means that the page is on its way to the authorization server.
  if (!(error instanceof UnauthorizedError)) show({ error: String(error) });
});
