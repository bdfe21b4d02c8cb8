// oidc-provider, in memory, with JWT access tokens: node peer.js PORT ALG KEYS_FILE

import { readFileSync } from "node:fs";

import Provider from "oidc-provider";

const [port, alg, keysFile] = process.argv.slice(2);

new Provider(`http://localhost:${port}`, {
  jwks: JSON.parse(readFileSync(keysFile, "utf8")),
  clients: [
    {
      client_id: "bench",
      client_secret: process.env.BENCH_SECRET,
      grant_types: ["client_credentials"],
      response_types: [],
      redirect_uris: [],
    },
  ],
  features: {
    clientCredentials: { enabled: true },
    devInteractions: { enabled: false },
    registration: { enabled: true },
    resourceIndicators: {
      enabled: true,
      getResourceServerInfo: () => ({
        scope: "mcp:read",
        accessTokenFormat: "jwt",
        jwt: { sign: { alg } },
      }),
    },
  },
  ttl: { ClientCredentials: 900 },
}).listen(Number(port), "127.0.0.1");
