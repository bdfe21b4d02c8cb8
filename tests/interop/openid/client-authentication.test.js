import assert from "node:assert/strict";
import { describe, test } from "node:test";

import { generateKeyPair } from "jose";
import * as openid from "openid-client";

import { useStage } from "../stage.js";
import { configure, register, signIn } from "./relying-party.js";

async function newKey(algorithm = "ES256") {
  const { privateKey, publicKey } = await generateKeyPair(algorithm);
  // As WebCrypto exports it: with `alg`, `key_ops` and `ext`.
  const jwk = await crypto.subtle.exportKey("jwk", publicKey);
  return {
    jwks: { keys: [{ ...jwk, kid: "key-1" }] },
    authentication: openid.PrivateKeyJwt({ key: privateKey, kid: "key-1" }),
  };
}

describe("openid-client with private_key_jwt", () => {
  const stage = useStage();
  const method = { token_endpoint_auth_method: "private_key_jwt" };

  test("signs in, refreshes, introspects and revokes with each advertised algorithm", async () => {
    const discovered = (await register(stage.anteroom)).serverMetadata();
    const algorithms = discovered.token_endpoint_auth_signing_alg_values_supported;
    assert.ok(["RS256", "ES256", "Ed25519"].every((common) => algorithms.includes(common)));

    for (const algorithm of algorithms) {
      const { jwks, authentication } = await newKey(algorithm);
      const config = await register(stage.anteroom, { ...method, jwks }, authentication);
      assert.equal(config.clientMetadata().client_secret, undefined);

      const { refresh_token } = await signIn(config);
      const { access_token } = await openid.refreshTokenGrant(config, refresh_token);
      assert.equal((await openid.tokenIntrospection(config, access_token)).active, true);
      await openid.tokenRevocation(config, access_token);
      assert.equal((await openid.tokenIntrospection(config, access_token)).active, false);
    }
  });

  test("signs in with keys that it publishes at a jwks_uri", async () => {
    const { jwks, authentication } = await newKey();
    const jwks_uri = stage.host.serve("/keys.json", JSON.stringify(jwks));
    const config = await register(stage.anteroom, { ...method, jwks_uri }, authentication);
    assert.equal((await signIn(config)).claims().sub, "alice");
  });

  test("is refused with a key that it did not register", async () => {
    const [registered, other] = [await newKey(), await newKey()];
    const config = await register(
      stage.anteroom,
      { ...method, jwks: registered.jwks },
      other.authentication,
    );
    await assert.rejects(signIn(config), (error) => {
      assert.deepEqual(
        [error.error, error.cause.reason],
        ["invalid_client", "assertion.signature"],
      );
      return true;
    });
  });

  test("as a CIMD client that offers none too, has to keep to the assertion once used", async () => {
    const { anteroom, host } = stage;
    const { jwks, authentication } = await newKey();
    const clientId = host.publish("/either.json", {
      ...method,
      token_endpoint_auth_methods_supported: ["none", "private_key_jwt"],
      jwks_uri: host.serve("/either-keys.json", JSON.stringify(jwks)),
    });
    const asserting = await configure(anteroom, clientId, authentication);
    const anonymous = await configure(anteroom, clientId, openid.None());

    assert.equal((await signIn(anonymous)).claims().aud, clientId);
    const { refresh_token } = await signIn(asserting);
    await assert.rejects(openid.refreshTokenGrant(anonymous, refresh_token), {
      error: "invalid_client",
    });
    assert.equal((await openid.refreshTokenGrant(asserting, refresh_token)).claims().sub, "alice");
  });
});

describe("openid-client as a service", () => {
  const stage = useStage();

  async function addService() {
    const { client_id, client_secret } = await stage.anteroom.cli(
      ...["client", "add", "--name", "Service", "--grant", "client_credentials"],
    );
    return configure(stage.anteroom, client_id, openid.ClientSecretBasic(client_secret));
  }

  test("gets a token of its own by client credentials", async () => {
    const config = await addService();
    const resource = "https://api.test/v1";
    const tokens = await openid.clientCredentialsGrant(config, { scope: "mcp:read", resource });
    assert.deepEqual([tokens.refresh_token, tokens.id_token], [undefined, undefined]);

    const { active, sub, aud, scope } = await openid.tokenIntrospection(
      config,
      tokens.access_token,
    );
    assert.deepEqual(
      { active, sub, aud, scope },
      { active: true, sub: config.clientMetadata().client_id, aud: resource, scope: "mcp:read" },
    );
  });

  test("gets none if it registered itself", async () => {
    const grant_types = ["authorization_code", "client_credentials"];
    const config = await register(stage.anteroom, { grant_types });
    assert.deepEqual(config.clientMetadata().grant_types, ["authorization_code"]);
    await assert.rejects(openid.clientCredentialsGrant(config), { error: "unauthorized_client" });
  });

  test("may introspect another client's token, which a registered stranger may not", async () => {
    const { access_token } = await signIn(await register(stage.anteroom));
    const [service, stranger] = [await addService(), await register(stage.anteroom)];
    assert.equal((await openid.tokenIntrospection(service, access_token)).sub, "alice");
    assert.deepEqual(await openid.tokenIntrospection(stranger, access_token), { active: false });
  });
});
