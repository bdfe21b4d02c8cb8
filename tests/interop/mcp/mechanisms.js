// The three ways in which Anteroom knows a client. `prepare` does what has to happen before the
// application's first run, and returns the identity to give to `Application`.

import { randomUUID } from "node:crypto";

import { REDIRECT_URL } from "./application.js";

export const userDefined = {
  kind: "user-defined",
  async prepare({ anteroom }, { scopes = ["mcp:read", "mcp:write"], flags = [] } = {}) {
    const { client_id, client_secret } = await anteroom.cli(
      ...["client", "add", "--name", "MCP application", "--redirect-uri", REDIRECT_URL],
      ...scopes.flatMap((scope) => ["--scope", scope]),
      ...flags,
    );
    // These two are all that an application's settings have room for.
    return { client: { client_id, client_secret } };
  },
};

export const dcr = { kind: "dcr", prepare: () => ({}) };

export const cimd = {
  kind: "cimd",
  prepare: ({ host }) => ({ clientMetadataUrl: host.publish(`/${randomUUID()}.json`) }),
};

export const mechanisms = [userDefined, dcr, cimd];
