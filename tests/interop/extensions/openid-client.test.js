import assert from "node:assert/strict";
import { describe, test } from "node:test";

import { decodeJwt } from "jose";
import * as openid from "openid-client";

import { startCallback } from "../../support/callback.js";
import { Person } from "../../support/person.js";
import { pickUser, press, useChromium } from "../chromium/pages.js";
import { configure, REDIRECT_URI, register, signIn } from "../openid/relying-party.js";
import { useStage } from "../stage.js";
import { trustIssuer } from "./issuer.js";

const GRANT = "urn:ietf:params:oauth:grant-type:";

describe("openid-client", () => {
  const stage = useStage({ OAUTH_DPOP_NONCE: "true" });
  const newPage = useChromium();
  const registerPublic = (metadata) =>
    register(stage.anteroom, { token_endpoint_auth_method: "none", ...metadata }, openid.None());

  async function push(config, parameters, options) {
    const pkceCodeVerifier = openid.randomPKCECodeVerifier();
    const code_challenge = await openid.calculatePKCECodeChallenge(pkceCodeVerifier);
    const all = { scope: "openid", code_challenge, code_challenge_method: "S256", ...parameters };
    const url = await openid.buildAuthorizationUrlWithPAR(config, all, options);
    return { url, checks: { pkceCodeVerifier } };
  }

  test("signs in as a device, whose user types the code in Chromium", async (t) => {
    const config = await registerPublic({
      grant_types: [`${GRANT}device_code`],
      redirect_uris: [],
    });
    const device = await openid.initiateDeviceAuthorization(config, { scope: "openid" });
    const polling = openid.pollDeviceAuthorizationGrant(config, device);

    const { page, problems } = await newPage(t);
    await page.goto(device.verification_uri);
    await page.getByLabel("Code").fill(device.user_code.toLowerCase());
    await press(page, "Continue");
    await pickUser(page, "bob");
    await press(page, "Allow");
    await page.getByText("The device is connected").waitFor();
    assert.equal((await polling).claims().sub, "bob");
    assert.deepEqual(problems, []);
  });

  test("binds a pushed request and its tokens to a key, through the nonces", async () => {
    const config = await registerPublic({ dpop_bound_access_tokens: true });
    const options = { DPoP: openid.getDPoPHandle(config, await openid.randomDPoPKeyPair()) };
    const { url, checks } = await push(config, { redirect_uri: REDIRECT_URI }, options);
    const callback = await new Person().authorize(url);
    const tokens = await openid.authorizationCodeGrant(config, callback, checks, {}, options);
    assert.equal(decodeJwt(tokens.access_token).cnf.jkt, await options.DPoP.calculateThumbprint());
    await openid.fetchUserInfo(config, tokens.access_token, "alice", options);
    const refreshed = await openid.refreshTokenGrant(config, tokens.refresh_token, {}, options);
    assert.equal(refreshed.token_type, "dpop");
  });

  test("gets its code in a form that Chromium posts, and signs the user out", async (t) => {
    const callback = await startCallback();
    t.after(callback.stop);
    const config = await registerPublic({ post_logout_redirect_uris: [callback.url] });
    const parameters = { redirect_uri: callback.url, response_mode: "form_post" };
    const { url, checks } = await push(config, parameters);

    const { page, problems } = await newPage(t);
    await page.goto(url.href);
    await pickUser(page, "alice");
    await press(page, "Allow");
    const { searchParams: body, hash } = await callback.next();
    assert.equal(hash, "#posted");
    const posted = new Request(callback.url, { method: "POST", body });
    const { id_token } = await openid.authorizationCodeGrant(config, posted, checks);

    // The client is at 127.0.0.1, so its form reaches localhost without the session's cookie.
    const logout = {
      id_token_hint: id_token,
      post_logout_redirect_uri: callback.url,
      state: "bye",
    };
    const { origin, pathname, searchParams } = openid.buildEndSessionUrl(config, logout);
    const fields = [...searchParams].map(
      ([name, value]) => `<input name=${name} value="${value}">`,
    );
    await page.getByText("Back at the client").waitFor();
    await page.setContent(
      `<form method=post action=${origin}${pathname}>${fields}<button>Go</button>`,
    );
    await press(page, "Go");
    assert.equal((await callback.next()).search, "?state=bye");
    await page.goto((await push(config, parameters)).url.href);
    await page.getByRole("heading", { name: "Sign in" }).waitFor();
    assert.deepEqual(problems, []);
  });

  test("gets a token as a workload", async () => {
    const sign = await trustIssuer(stage, "workload", "--subject", "system:serviceaccount:ci:*");
    const sub = "system:serviceaccount:ci:build";
    const config = await configure(stage.anteroom, sub, openid.None());
    const assertion = await sign({ sub, aud: config.serverMetadata().token_endpoint });
    const tokens = await openid.genericGrantRequest(config, `${GRANT}jwt-bearer`, { assertion });
    assert.equal(decodeJwt(tokens.access_token).sub, sub);
  });

  test("exchanges a user's token", async () => {
    const { anteroom } = stage;
    const resource = "https://first.test/mcp";
    const add = ["client", "add", "--name", "First", "--grant", "token-exchange"];
    const { client_id, client_secret } = await anteroom.cli(...add, "--resource", resource);
    const received = await signIn(await registerPublic(), { scope: "openid mcp:read", resource });

    const config = await configure(anteroom, client_id, openid.ClientSecretBasic(client_secret));
    const { access_token } = await openid.genericGrantRequest(config, `${GRANT}token-exchange`, {
      subject_token: received.access_token,
      subject_token_type: "urn:ietf:params:oauth:token-type:access_token",
      resource: anteroom.mcp,
    });
    const { sub, act, aud } = await openid.tokenIntrospection(config, access_token);
    assert.deepEqual(
      { sub, act, aud },
      { sub: "alice", act: { sub: client_id }, aud: anteroom.mcp },
    );
  });

  test("registers with a software statement, and is shown as verified", async () => {
    const sign = await trustIssuer(stage, "statement");
    const software_statement = await sign({ client_name: "Acme", redirect_uris: [REDIRECT_URI] });
    const person = new Person();
    await signIn(await registerPublic({ software_statement }), { person });
    assert.match(person.consents[0], /Acme asks[^]*Verified/);
  });
});
