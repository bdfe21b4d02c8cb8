import assert from "node:assert/strict";
import { describe, test } from "node:test";

import * as openid from "openid-client";

import { Person } from "../../support/person.js";
import { useStage } from "../stage.js";
import { configure, REDIRECT_URI, register, signIn } from "./relying-party.js";

describe("openid-client", () => {
  const stage = useStage();

  for (const [method, authentication] of [
    ["client_secret_basic", openid.ClientSecretBasic],
    ["client_secret_post", openid.ClientSecretPost],
    ["none", openid.None],
  ]) {
    test(`registers for ${method}, signs in, reads userinfo, refreshes and revokes`, async () => {
      const { anteroom } = stage;
      const config = await register(
        anteroom,
        { token_endpoint_auth_method: method },
        authentication(),
      );
      const { client_id } = config.clientMetadata();

      const tokens = await signIn(config, { person: new Person("bob") });
      const { iss, sub, aud } = tokens.claims();
      assert.deepEqual({ iss, sub, aud }, { iss: anteroom.issuer, sub: "bob", aud: client_id });

      const bob = (await anteroom.admin("list_users")).find((user) => user.id === "bob");
      const { name, email } = await openid.fetchUserInfo(config, tokens.access_token, sub);
      assert.deepEqual({ name, email }, { name: bob.name, email: bob.email });

      const refreshed = await openid.refreshTokenGrant(config, tokens.refresh_token);
      assert.notEqual(refreshed.refresh_token, tokens.refresh_token);
      assert.equal(refreshed.claims().sub, "bob");
      assert.equal(refreshed.claims().auth_time, tokens.claims().auth_time);
      const live = await openid.tokenIntrospection(config, refreshed.access_token);
      assert.deepEqual([live.active, live.sub, live.client_id], [true, "bob", client_id]);

      await openid.tokenRevocation(config, refreshed.refresh_token);
      await assert.rejects(openid.refreshTokenGrant(config, refreshed.refresh_token), {
        error: "invalid_grant",
      });
      assert.deepEqual(await openid.tokenIntrospection(config, refreshed.access_token), {
        active: false,
      });
      await assert.rejects(openid.fetchUserInfo(config, refreshed.access_token, sub), (error) => {
        assert.equal(error.cause[0].parameters.error, "invalid_token");
        return true;
      });
    });
  }

  // It registers no method, which means Basic, and then sends its secret in the body.
  test("works with all of its defaults", async () => {
    const tokens = await signIn(await register(stage.anteroom));
    assert.equal(tokens.claims().sub, "alice");
  });

  test("finds the same endpoints by RFC 8414 as by OpenID discovery", async () => {
    const endpoints = async (algorithm) => {
      const config = await register(stage.anteroom, {}, undefined, { algorithm });
      const members = Object.entries(config.serverMetadata());
      return members.filter(([name]) => /_(endpoint|uri)$/.test(name));
    };
    assert.deepEqual(await endpoints("oauth2"), await endpoints("oidc"));
  });

  test("signs in as a CIMD client", async () => {
    const clientId = stage.host.publish("/relying-party.json");
    const tokens = await signIn(await configure(stage.anteroom, clientId, openid.None()));
    assert.equal(tokens.claims().aud, clientId);
  });

  test("learns only the subject without the profile and email scopes", async () => {
    const config = await register(stage.anteroom);
    const { access_token } = await signIn(config, { scope: "openid" });
    assert.deepEqual(await openid.fetchUserInfo(config, access_token, "alice"), { sub: "alice" });
  });

  test("gets auth_time when it sends max_age", async () => {
    const tokens = await signIn(await register(stage.anteroom), { max_age: 600 });
    assert.equal(typeof tokens.claims().auth_time, "number");
  });

  test("is told what prompt=none lacks, until nothing does", async () => {
    const { anteroom } = stage;
    const draft = { client_name: "Trusted", redirect_uris: [REDIRECT_URI] };
    const { client_id, client_secret } = await anteroom.admin("add_client", { draft });
    const config = await configure(anteroom, client_id, openid.ClientSecretBasic(client_secret));
    const person = new Person();
    const silently = () => signIn(config, { person, prompt: "none" });

    await assert.rejects(silently(), { error: "login_required" });
    await signIn(config, { person, scope: "openid" });
    await assert.rejects(silently(), { error: "consent_required" });
    await signIn(config, { person });
    assert.equal((await silently()).claims().sub, "alice");
  });

  test("narrows the scope on refresh, and cannot widen it", async () => {
    const config = await register(stage.anteroom);
    const tokens = await signIn(config, { scope: "openid email mcp:read" });

    const narrow = await openid.refreshTokenGrant(config, tokens.refresh_token, {
      scope: "mcp:read",
    });
    assert.equal(narrow.scope, "mcp:read");
    await assert.rejects(
      openid.refreshTokenGrant(config, narrow.refresh_token, { scope: "mcp:write" }),
      { error: "invalid_scope" },
    );
    const whole = await openid.refreshTokenGrant(config, narrow.refresh_token);
    assert.equal(whole.scope, tokens.scope);
  });
});

describe("openid-client, where registration needs an initial access token", () => {
  const stage = useStage({ OAUTH_DCR_MODE: "token" });

  test("registers with one and not without", async () => {
    const { anteroom } = stage;
    await assert.rejects(register(anteroom), { status: 401 });

    const { token } = await anteroom.admin("add_initial_token", { label: "CI", lifetime: "1h" });
    const config = await register(anteroom, {}, undefined, { initialAccessToken: token });
    assert.equal((await signIn(config)).claims().sub, "alice");
  });
});
