import assert from "node:assert/strict";
import { describe, test } from "node:test";

import { exportJWK, exportPKCS8, generateKeyPair } from "jose";

import { useStage } from "../stage.js";
import { answerOf } from "./application.js";
import { sdk1, sdk2 } from "./sdks.js";

describe("an MCP client with no user", () => {
  const stage = useStage();

  function addMachine(draft) {
    return stage.anteroom.admin("add_client", {
      draft: { client_name: "Machine", grant_types: ["client_credentials"], ...draft },
    });
  }

  async function whoami(t, sdk, Provider, options) {
    const { issuer, mcp } = stage.anteroom;
    const authProvider = new Provider({ ...options, expectedIssuer: issuer });
    const client = sdk.newClient();
    t.after(() => client.close());
    await client.connect(
      new sdk.exports.StreamableHTTPClientTransport(new URL(mcp), { authProvider }),
    );
    return answerOf(await client.callTool({ name: "whoami", arguments: {} }));
  }

  for (const sdk of [sdk1, sdk2]) {
    const { ClientCredentialsProvider, PrivateKeyJwtProvider } = sdk.exports;

    test(`${sdk.name} calls a tool with its secret`, async (t) => {
      const { client_id: clientId, client_secret: clientSecret } = await addMachine();
      const caller = await whoami(t, sdk, ClientCredentialsProvider, { clientId, clientSecret });
      assert.deepEqual(caller, { subject: clientId, client_id: clientId, scopes: ["mcp:read"] });
    });

    test(`${sdk.name} is told that its secret is wrong`, async (t) => {
      const options = { clientId: (await addMachine()).client_id, clientSecret: "guess" };
      await assert.rejects(whoami(t, sdk, ClientCredentialsProvider, options), /secret/);
    });

    for (const algorithm of ["RS256", "ES256"]) {
      test(`${sdk.name} calls a tool with an assertion signed by ${algorithm}`, async (t) => {
        const keys = await generateKeyPair(algorithm, { extractable: true });
        const { client_id: clientId } = await addMachine({
          token_endpoint_auth_method: "private_key_jwt",
          jwks: { keys: [await exportJWK(keys.publicKey)] },
        });
        const options = { clientId, algorithm, privateKey: await exportPKCS8(keys.privateKey) };
        assert.equal((await whoami(t, sdk, PrivateKeyJwtProvider, options)).client_id, clientId);
      });
    }
  }
});
