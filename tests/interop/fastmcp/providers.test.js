// fastmcp's provider classes, unchanged, each under the token profile of its provider.

import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import path from "node:path";
import { describe, test } from "node:test";
import { promisify } from "node:util";

import { startAnteroom } from "../../support/anteroom.js";
import { freePort } from "../../support/loopback.js";
import { environment } from "../../support/programs.js";
import { REDIRECT_URL } from "../mcp/application.js";
import { startPythonServer } from "./python.js";

const SUBJECT = "provider|123";
const [roles, groups, tenant] = [["admin"], ["staff"], "acme"];
const FLAWS = [
  "expired",
  "not-yet-valid",
  "wrong-issuer",
  "wrong-audience",
  "no-audience",
  "bad-signature",
  "unsigned",
  "unknown-key",
  "id-token",
];

/**
 * `sees` is what a tool has to find among the claims. A `proxy` issues tokens of its own, and so
 * takes no minted one. `takes` lists the flaws that the class does not look for.
 */
const PROVIDERS = [
  { name: "JWTVerifier", profile: "standard", sees: { roles, groups, tenant } },
  { name: "IntrospectionTokenVerifier", profile: "standard", format: "opaque", sees: { roles } },
  { name: "JWTVerifier for Okta", profile: "okta", sees: { groups, uid: "alice" } },
  { name: "KeycloakAuthProvider", profile: "keycloak", sees: { realm_access: { roles } } },
  { name: "AuthKitProvider", profile: "workos", sees: { roles, org_id: tenant } },
  { name: "Auth0MCPProvider", profile: "auth0", sees: { permissions: roles, org_id: tenant } },
  { name: "AzureJWTVerifier", profile: "entra", sees: { roles, tid: tenant } },
  {
    name: "AWSCognitoTokenVerifier",
    profile: "cognito",
    sees: { "cognito:groups": groups, username: "alice" },
    takes: ["wrong-audience", "no-audience"],
  },
  { name: "Auth0Provider", profile: "auth0", proxy: true, sees: { permissions: roles } },
  { name: "AzureProvider", profile: "entra", proxy: true, sees: { roles } },
  { name: "WorkOSProvider", profile: "workos", proxy: true, sees: { email_verified: true } },
  { name: "OIDCProxy", profile: "cognito", proxy: true, sees: { "cognito:groups": groups } },
];

async function start(t, { name, profile, format = "jwt" }) {
  // The classes for Entra take only a host, and put https before it.
  const anteroom = await startAnteroom({
    env: { OAUTH_TOKEN_PROFILE: profile, OAUTH_ACCESS_TOKEN_FORMAT: format },
    args: ["--auto-approve", ...(profile === "entra" ? ["--tls"] : [])],
  });
  t.after(anteroom.stop);
  const claims = Object.entries({ roles, groups, tenant }).map(
    ([claim, value]) => `--claim=${claim}=${JSON.stringify(value)}`,
  );
  await anteroom.cli("user", "edit", "alice", "--subject", SUBJECT, ...claims);

  const PORT = await freePort();
  const { client_id, client_secret } = await anteroom.admin("add_client", {
    draft: {
      client_name: "MCP server",
      redirect_uris: [REDIRECT_URL, `http://127.0.0.1:${PORT}/auth/callback`],
    },
  });
  const ca = (await anteroom.admin("status")).local_authority?.file;
  const trust = ca && { SSL_CERT_FILE: ca, NODE_EXTRA_CA_CERTS: ca };
  const { log } = await startPythonServer(t, ["providers.py", name], {
    ...trust,
    PORT,
    ISSUER: anteroom.issuer,
    CLIENT_ID: client_id,
    CLIENT_SECRET: client_secret,
  });
  const url = `http://127.0.0.1:${PORT}/mcp`;

  return {
    async claimsAfterSignIn() {
      // Cognito's verifier takes the tokens of one client. The other classes let the SDK register.
      const known =
        name === "AWSCognitoTokenVerifier" ? [JSON.stringify({ client_id, client_secret })] : [];
      const program = path.join(import.meta.dirname, "providers-client.js");
      const { stdout } = await promisify(execFile)(process.execPath, [program, url, ...known], {
        env: environment(trust),
      }).catch((failure) => assert.fail(`${failure.message}\n${log()}`));
      return JSON.parse(stdout);
    },

    async statusForToken(...flags) {
      const target = profile === "entra" ? ["--audience", client_id] : ["--resource", url];
      const minted = await anteroom.cli("token", "--client", client_id, ...target, ...flags);
      const response = await fetch(url, {
        method: "POST",
        headers: {
          authorization: `Bearer ${minted.access_token}`,
          "content-type": "application/json",
          accept: "application/json, text/event-stream",
        },
        body: JSON.stringify({ jsonrpc: "2.0", id: 1, method: "tools/list" }),
      });
      await response.text();
      return response.status;
    },
  };
}

describe("fastmcp", () => {
  for (const provider of PROVIDERS) {
    const { name, profile, format, proxy, sees, takes = [] } = provider;

    test(`${name} under the profile ${profile}`, async (t) => {
      const server = await start(t, provider);

      await t.test("signs a user in, and shows a tool their claims", async () => {
        const claims = await server.claimsAfterSignIn();
        assert.deepEqual(claims, { ...claims, sub: SUBJECT, ...sees });
      });
      if (proxy) return;

      await t.test("takes a minted token, unless it has a flaw or no scope", async () => {
        assert.equal(await server.statusForToken(), 200);
        assert.ok([401, 403].includes(await server.statusForToken("--no-scope")));
        for (const flaw of FLAWS.filter((flaw) => format !== "opaque" || flaw !== "unsigned")) {
          const status = await server.statusForToken("--flaw", flaw);
          assert.equal(status, takes.includes(flaw) ? 200 : 401, flaw);
        }
      });
    });
  }
});
