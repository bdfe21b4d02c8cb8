// The official TypeScript clients, behind one shape.

import * as v2 from "@modelcontextprotocol/client";
import { UnauthorizedError } from "@modelcontextprotocol/sdk/client/auth.js";
import * as extensions from "@modelcontextprotocol/sdk/client/auth-extensions.js";
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StreamableHTTPClientTransport } from "@modelcontextprotocol/sdk/client/streamableHttp.js";

const identity = { name: "interop", version: "1.0.0" };

export const sdk1 = {
  name: "SDK 1.x",
  revision: "2025-11-25",
  exports: { ...extensions, StreamableHTTPClientTransport, UnauthorizedError },
  newClient: () => new Client(identity),
  callTool: (client, call, options) => client.callTool(call, undefined, options),
  finishAuth: (transport, callback) => transport.finishAuth(callback.searchParams.get("code")),
};

function sdk2Speaking(revision, options) {
  return {
    name: `SDK 2.x on ${revision}`,
    revision,
    exports: v2,
    newClient: () => new v2.Client(identity, options),
    callTool: (client, ...call) => client.callTool(...call),
    // Given all parameters, it checks `iss` (RFC 9207) and throws the error, if there is one.
    finishAuth: (transport, callback) => transport.finishAuth(callback.searchParams),
  };
}

export const sdk2 = sdk2Speaking("2026-07-28", { versionNegotiation: { mode: "auto" } });

export const everySdk2 = [
  sdk2Speaking("2025-06-18", { supportedProtocolVersions: ["2025-06-18"] }),
  sdk2Speaking("2025-11-25"),
  sdk2,
];

export const everySdk = [sdk1, ...everySdk2];
