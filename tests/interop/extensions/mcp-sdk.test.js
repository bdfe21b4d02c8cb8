import assert from "node:assert/strict";
import { describe, test } from "node:test";

import * as mcp from "@modelcontextprotocol/client";
import * as openid from "openid-client";

import { answerOf, connect } from "../mcp/application.js";
import { mechanisms } from "../mcp/mechanisms.js";
import { sdk2 } from "../mcp/sdks.js";
import { configure, REDIRECT_URI, signIn } from "../openid/relying-party.js";
import { useStage } from "../stage.js";

for (const env of [{}, { OAUTH_DPOP: "required", OAUTH_DPOP_NONCE: "true" }]) {
  describe(`the TypeScript SDK with DPoP, under ${JSON.stringify(env)}`, () => {
    const stage = useStage(env);

    for (const { kind, prepare } of mechanisms) {
      test(`signs in as a ${kind} client, calls a tool and refreshes`, async (t) => {
        const session = await mcp.DpopSession.create();
        const identity = { ...(await prepare(stage)), dpop: () => session };
        const app = await connect(t, sdk2, stage.anteroom.mcp, identity);
        assert.equal(app.tokens.token_type, "DPoP");
        app.spoilAccessToken();
        assert.equal((await app.call("whoami")).subject, "alice");
        assert.equal(app.authorizations.length, 1);
      });
    }
  });
}

describe("the TypeScript SDK under enterprise-managed authorization", () => {
  const [provider, server] = [useStage(), useStage()];

  test("takes its user's sign-in at one Anteroom to the MCP server of another", async (t) => {
    const [idp, as] = [provider.anteroom, server.anteroom];
    const [clientId, clientSecret] = ["agent", "the same secret at both"];
    const text = `[[clients]]
      client_id = "${clientId}"
      client_secret_env = "SECRET"
      redirect_uris = ["${REDIRECT_URI}"]
      grant_types = ["authorization_code", "token-exchange", "jwt-bearer"]`;
    for (const { admin } of [idp, as]) {
      await admin("apply_config", { file: { text, environment: { SECRET: clientSecret } } });
    }
    await idp.cli("setting", "set", "OAUTH_ID_JAG_AUDIENCES", as.issuer);
    await as.cli("setting", "set", "OAUTH_CIMD_ALLOW_INSECURE_FETCH", "true");
    await as.cli("issuer", "add", idp.issuer, "--for", "id-jag");
    const { id_token } = await signIn(
      await configure(idp, clientId, openid.ClientSecretBasic(clientSecret)),
    );

    async function assertion({ authorizationServerUrl: audience, resourceUrl: resource, scope }) {
      const request = { idpUrl: idp.issuer, idToken: id_token, clientId, clientSecret };
      const grant = await mcp.discoverAndRequestJwtAuthGrant({
        ...request,
        audience,
        resource,
        scope,
      });
      return grant.jwtAuthGrant;
    }
    const authProvider = new mcp.CrossAppAccessProvider({ clientId, clientSecret, assertion });
    const client = sdk2.newClient();
    t.after(() => client.close());
    await client.connect(new mcp.StreamableHTTPClientTransport(new URL(as.mcp), { authProvider }));
    const { subject, client_id } = answerOf(await client.callTool({ name: "whoami" }));
    assert.deepEqual([subject, client_id], ["alice", clientId]);
  });
});
