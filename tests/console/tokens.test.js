import assert from "node:assert/strict";
import { describe, test } from "node:test";

import { decodeJwt } from "jose";

import { requestToken, signIn } from "../support/oauth.js";
import { addClient, lists, openConsole, shows } from "./console.js";

describe("Tokens", () => {
  test("lists grants by user, and revokes one", async (t) => {
    const { server, page, operator } = await openConsole(t, "tokens");
    await shows(page.getByRole("main"), "No grants");
    const client = await addClient(server);
    await signIn(server, client, { user: "alice" });
    const { refresh_token } = await signIn(server, client, { user: "bob" });
    await lists(operator.rows, ["bob", "alice"]);
    await operator.field("User").selectOption("bob");
    await lists(operator.rows, ["bob"]);

    await operator.press("Revoke");
    await shows(operator.dialog, `${client.client_name} has for bob stop working`);
    await operator.submit("Revoke");
    await operator.field("User").selectOption("All users");
    await lists(operator.rows, ["alice"]);
    const refresh = { grant_type: "refresh_token", refresh_token };
    await assert.rejects(requestToken(server, client, refresh), /invalid_grant/);
  });

  test("revokes a remembered consent", async (t) => {
    const { server, admin, page, operator } = await openConsole(t, "tokens/consents");
    await signIn(server, await addClient(server), { scope: "mcp:read" });
    await shows(operator.rows, "alice", "mcp:read", server.mcp);
    await operator.press("Revoke");
    await shows(operator.dialog, "alice is asked again");
    await operator.submit("Revoke");
    await shows(page.getByRole("main"), "No remembered consents");
    assert.equal((await admin("list_grants", { query: {} })).total, 1);
  });

  test("mints a token, and sees it stop being valid", async (t) => {
    const { admin, operator } = await openConsole(t, "tokens");
    await operator.press("Mint a test token");
    await operator.field("User").selectOption({ index: 1 });
    await operator.fill({ Scopes: "mcp:write", Resource: "not a URL" });
    await operator.press("Mint");
    await shows(operator.dialog.getByRole("alert"), "not a URL");
    await operator.fill({ Resource: "https://api.example/mcp" });
    await operator.submit("Mint");

    await shows(operator.result, "This access token is valid.", '"sub": "bob"');
    const { scope, aud } = decodeJwt(await operator.copy("Copy token"));
    assert.deepEqual([scope, aud], ["mcp:write", "https://api.example/mcp"]);
    const { rows } = await admin("list_grants", { query: {} });
    await admin("revoke_grant", { id: rows[0].id });
    await shows(operator.result, "would not take", "token.revoked");
  });

  test("mints a token with a client, audiences, a lifetime, claims and no scope", async (t) => {
    const { server, page, operator } = await openConsole(t, "tokens/inspector?dialog=mint");
    const { client_id } = await addClient(server);
    await operator.fill({ "Client id": client_id, Scopes: "mcp:write" });
    await page.getByRole("checkbox", { name: "No scope at all" }).check();
    await page.getByText("Flaw, lifetime").click();
    await operator.fill({ Audiences: "my api\napi://other\n", Lifetime: "5m" });
    for (const [Claims, problem] of [
      ["{", "not JSON"],
      ['{"iss": 1}', "iss is reserved"],
    ]) {
      await operator.fill({ Claims });
      await operator.press("Mint");
      await shows(operator.dialog.getByRole("alert"), problem);
    }
    await operator.fill({ Claims: '{"roles": ["admin"]}' });
    await operator.submit("Mint");

    const token = decodeJwt(await operator.copy("Copy token"));
    assert.deepEqual(
      [token.sub, token.client_id, token.aud, token.exp - token.iat, token.roles, token.scope],
      ["alice", client_id, ["my api", "api://other"], 300, ["admin"], undefined],
    );
  });

  test("mints a machine's own token, with a flaw", async (t) => {
    const { server, page, operator } = await openConsole(t, "tokens/inspector?dialog=mint");
    const { client_id } = await addClient(server, { grant_types: ["client_credentials"] });
    await operator.fill({ "Client id": client_id });
    await shows(operator.dialog, "the client's own token");
    await page.getByText("Flaw, lifetime").click();
    await operator.field("Flaw").selectOption("Expired");
    await operator.submit("Mint");
    await shows(operator.result, "would not take", "token.expired", `"sub": "${client_id}"`);
  });

  test("reads an opaque token", async (t) => {
    const env = { OAUTH_ACCESS_TOKEN_FORMAT: "opaque" };
    const { page, operator } = await openConsole(t, "tokens/inspector?dialog=mint", { env });
    await operator.submit("Mint");
    await shows(operator.result, "This access token is valid.", '"sub": "alice"');
    await shows(page.getByRole("main"), "This token is opaque.");
  });

  test("says what is wrong with a pasted token", async (t) => {
    const { admin, operator } = await openConsole(t, "tokens/inspector");
    const mint = async (user) => (await admin("mint_token", { user })).access_token.split(".");
    const [[header, claims], [, , signature]] = [await mint("alice"), await mint("bob")];
    await operator.fill({ Token: `Bearer ${header}.${claims}.${signature}` });
    await shows(operator.result, "token.signature", '"sub": "alice"');
    await operator.fill({ Token: "nonsense" });
    await shows(operator.result, "would not take this token");
  });

  test("shows the public keys, and rotates them", async (t) => {
    const { admin, operator } = await openConsole(t, "tokens/keys");
    await operator.open("RS256");
    const jwk = JSON.parse(await operator.copy("Copy public key"));
    assert.deepEqual([jwk.kty, jwk.d], ["RSA", undefined]);

    await operator.press("Rotate the keys");
    await shows(operator.dialog, "never sign again");
    await operator.submit("Rotate");
    await shows(operator.row(jwk.kid), "Retired");
    const current = (await admin("list_keys")).filter((key) => !key.published_until);
    assert.equal(await operator.row("Current").count(), current.length);
  });
});
