import assert from "node:assert/strict";
import { describe, test } from "node:test";

import { decodeJwt } from "jose";

import { signIn } from "../support/oauth.js";
import { addClient, lists, openConsole, shows } from "./console.js";

describe("Users", () => {
  test("adds a user who can sign in, and keeps the form when it is refused", async (t) => {
    const { server, operator } = await openConsole(t, "users");
    await operator.press("Add a user");
    await operator.fill({ Id: "alice", Name: "Dana Ito" });
    await operator.press("Save");
    await shows(operator.dialog.getByRole("alert"), "alice");
    await operator.fill({ Id: "dana" });
    await operator.submit("Save");

    await lists(operator.rows, ["alice", "bob", "Dana Ito"]);
    const client = await addClient(server);
    const { id_token } = await signIn(server, client, { user: "dana", scope: "openid" });
    assert.equal(decodeJwt(id_token).sub, "dana");
  });

  test("sets and removes a password", async (t) => {
    const { page, operator } = await openConsole(t, "users");
    await operator.press("Edit bob");
    await operator.fill({ Email: "robert@example.com", Password: "correct horse" });
    await operator.submit("Save");
    await shows(operator.row("robert@example.com"), "Set");

    await operator.press("Edit bob");
    await page.getByRole("checkbox", { name: "Remove the password" }).check();
    await operator.submit("Save");
    await shows(operator.row("robert@example.com"), "not needed");
  });

  test("removes a user only after saying what ends", async (t) => {
    const { admin, operator } = await openConsole(t, "users");
    await operator.press("Remove bob");
    await shows(operator.dialog, "grants and consents end");
    await operator.submit("Cancel");
    assert.equal((await admin("list_users")).length, 2);
    await operator.press("Remove bob");
    await operator.submit("Remove");
    await lists(operator.rows, ["alice"]);
  });
});
