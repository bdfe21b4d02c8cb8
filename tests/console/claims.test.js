import assert from "node:assert/strict";
import { describe, test } from "node:test";

import { decodeJwt } from "jose";

import { register, requestToken, signIn } from "../support/oauth.js";
import { addClient, lists, openConsole, shows } from "./console.js";

const preview = (page) => page.getByRole("region", { name: "Resulting token" });

describe("Claims", () => {
  test("of a user show in the token as they are typed, and then reach a client", async (t) => {
    const { server, page, operator } = await openConsole(t, "users");
    await operator.press("Claims of bob");
    await shows(preview(page), '"sub": "bob"');
    await operator.fill({ Subject: "auth0|123", Claims: '{"roles": ["admin"]}' });
    await shows(preview(page), '"sub": "auth0|123"', '"roles": [ "admin" ]');
    await operator.submit("Save");
    await shows(operator.row("bob"), "sub, roles");

    const { access_token } = await signIn(server, await addClient(server), { user: "bob" });
    const { sub, roles } = decodeJwt(access_token);
    assert.deepEqual([sub, roles], ["auth0|123", ["admin"]]);

    await operator.press("Claims of bob");
    await operator.fill({ Subject: "", Claims: "" });
    await shows(preview(page), '"sub": "bob"');
    await operator.submit("Save");
    await shows(operator.row("bob"), "none");
  });

  test("cannot be saved while something is wrong, which is named", async (t) => {
    const { page, operator } = await openConsole(t, "users");
    await operator.press("Claims of bob");
    for (const [typed, problem] of [
      [{ Claims: '{"roles": [' }, "not JSON yet"],
      [{ Claims: '["admin"]' }, "a JSON object"],
      [{ Claims: '{"exp": 1}' }, "The claim exp is reserved"],
      [{ Claims: '{"ids": [12345678901234567890]}' }, "The claim ids has a number"],
      [{ Claims: JSON.stringify({ long: "x".repeat(9000) }) }, "too large for a token"],
      [{ Claims: "", Subject: "alice" }, "alice"],
    ]) {
      await operator.fill(typed);
      await shows(preview(page), problem);
      await page.getByRole("button", { name: "Save", disabled: true }).waitFor();
    }
  });

  test("stay text, and survive an edit as they are", async (t) => {
    const { admin, page, operator } = await openConsole(t, "users");
    const claims = { "<img src=x>": "a\u202eb\n<script>" };
    await admin("set_claims", { owner: { user: "bob" }, draft: { claims } });
    await shows(operator.row("bob"), "<img src=x>");
    await operator.press("Claims of bob");
    await shows(preview(page), String.raw`"<img src=x>": "a\u202eb\n<script>"`);
    const text = await operator.field("Claims").inputValue();
    assert.ok(!text.includes("\u202e"));
    await operator.fill({ Claims: text.replace("{", '{"more": 1,') });
    await operator.submit("Save");
    assert.deepEqual((await admin("list_users"))[1].claims, { more: 1, ...claims });
  });

  test("are offered for a user-defined client, and for no other", async (t) => {
    const { server, page, operator } = await openConsole(t, "clients");
    const client = await addClient(server, { grant_types: ["client_credentials"] });
    await operator.open(client.client_name);
    await operator.choose("More actions", "Edit the claims");
    assert.equal(await operator.field("Subject").count(), 0);
    await operator.fill({ Claims: '{"tenant": "acme"}' });
    await shows(preview(page), `"sub": "${client.client_id}"`, '"tenant": "acme"');
    await operator.submit("Save");
    await shows(operator.pane, '"tenant": "acme"');
    const tokens = await requestToken(server, client, { grant_type: "client_credentials" });
    assert.equal(decodeJwt(tokens.access_token).tenant, "acme");

    const stranger = await register(server);
    await operator.open(stranger.client_name);
    await shows(operator.pane, stranger.client_id);
    await operator.press("More actions");
    await lists(page.getByRole("menuitem"), ["Promote", "look-alikes", "Disable", "Remove"]);
  });
});
