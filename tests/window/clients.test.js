import assert from "node:assert/strict";
import { readdir, readFile } from "node:fs/promises";
import path from "node:path";
import { test } from "node:test";

import { freePort } from "../support/loopback.js";
import { register, requestToken, signIn } from "../support/oauth.js";
import { useDesktop } from "./support/desktop.js";
import { openWindow } from "./support/window.js";

async function filesHolding(text, folder) {
  const entries = await readdir(folder, { recursive: true, withFileTypes: true });
  const holders = [];
  for (const { parentPath, name } of entries.filter((entry) => entry.isFile())) {
    if ((await readFile(path.join(parentPath, name))).includes(text)) holders.push(name);
  }
  return holders;
}

const userinfo = ({ issuer }, { access_token }) =>
  fetch(`${issuer}/userinfo`, { headers: { authorization: `Bearer ${access_token}` } });

test("a client that is registered in the window", async (t) => {
  const desktop = await useDesktop(t);
  const settings = { ANTEROOM_PORT: String(await freePort()) };
  let window = await openWindow(desktop, settings);
  const server = await window.server();

  await window.press("Clients");
  await window.press("Register a client");
  await window.press("User-defined client");
  await window.fill("Name", "Billing agent");
  await window.fill("Redirect URIs", "http://127.0.0.1/callback");
  await window.press("Register");
  const [, client_id, client_secret] = await window.sees(
    /Client id\s+(\S+)\s+Secret\s+(\S+)/,
    "[role=dialog]",
  );
  await window.press("Done");
  const client = { client_id, client_secret };
  let tokens;

  await t.test("gets a token with the id and secret that the window shows", async () => {
    tokens = await signIn(server, client, { scope: "openid mcp:read" });
    assert.equal((await (await userinfo(server, tokens)).json()).sub, "alice");
  });

  await t.test("has its secret in the keychain, and no secret is in any file", async () => {
    const secrets = await desktop.keychain.secrets();
    assert.ok(secrets.includes(client_secret));
    assert.match(String(await filesHolding(client_id, desktop.home)), /anteroom\.db/);
    for (const secret of [...secrets, tokens.refresh_token]) {
      assert.deepEqual(await filesHolding(secret, desktop.home), []);
    }
  });

  await t.test("is joined at once by a client that registers itself", async () => {
    await register(server, { client_name: "Walk-in" });
    await window.sees(/Walk-in/, "[role=grid]");
  });

  await t.test("outlives a restart, with its secret, tokens, activity and policy", async () => {
    const change = { change: "set", name: "OAUTH_ACCESS_TOKEN_TTL", value: "7m" };
    await server.admin("change_policy", { changes: [change] });
    const secrets = await desktop.keychain.secrets();
    await window.close();
    window = await openWindow(desktop, settings);

    await window.press("Activity");
    await window.sees(/Billing agent/, "[aria-label=Flows]");
    await window.press("Clients");
    await window.sees(/Walk-in/, "[role=grid]");
    await window.openRow("Billing agent");
    await window.press("Show the secret");
    await window.sees(new RegExp(client_secret));

    assert.equal((await userinfo(server, tokens)).status, 200);
    const { refresh_token } = tokens;
    const next = await requestToken(server, client, { grant_type: "refresh_token", refresh_token });
    assert.equal(next.expires_in, 7 * 60);
    assert.deepEqual(await desktop.keychain.secrets(), secrets);
  });

  await t.test("takes its secret out of the keychain when it is removed", async () => {
    const others = (await desktop.keychain.secrets()).filter((secret) => secret !== client_secret);
    await window.press("More actions");
    await window.press("Remove…");
    await window.press("Remove");
    await window.sees(/Removed/);
    assert.deepEqual(await desktop.keychain.secrets(), others);
    assert.equal((await userinfo(server, tokens)).status, 401);
  });
});
