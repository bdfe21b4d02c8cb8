// oidc-provider, in memory, with JWT access tokens: node peer.js PORT ALG KEYS_FILE

import { readFileSync } from "node:fs";

import Provider from "oidc-provider";

const [port, alg, keysFile] = process.argv.slice(2);

const provider = new Provider(`http://localhost:${port}`, {
  jwks: JSON.parse(readFileSync(keysFile, "utf8")),
  clients: [
    {
      client_id: "bench",
      client_secret: process.env.BENCH_SECRET,
      grant_types: ["client_credentials"],
      response_types: [],
      redirect_uris: [],
    },
    {
      client_id: "app",
      token_endpoint_auth_method: "none",
      grant_types: ["authorization_code", "refresh_token"],
      redirect_uris: ["http://127.0.0.1/callback"],
    },
  ],
  findAccount: (_, accountId) => ({ accountId, claims: () => ({ sub: accountId }) }),
  // As under --auto-approve, each request gets a grant of its own and a refresh token.
  async loadExistingGrant({ oidc }) {
    const grant = new provider.Grant({ clientId: "app", accountId: oidc.session.accountId });
    grant.addOIDCScope("openid");
    grant.addResourceScope("https://mcp.example/mcp", "mcp:read");
    await grant.save();
    return grant;
  },
  expiresWithSession: () => false,
  issueRefreshToken: () => true,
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
  ttl: { AccessToken: 900, ClientCredentials: 900 },
});

provider.use(async (context, next) => {
  if (!context.path.startsWith("/interaction/")) return next();
  const result = { login: { accountId: "alice" } };
  context.redirect(await provider.interactionResult(context.req, context.res, result));
});
provider.listen(Number(port), "127.0.0.1");
