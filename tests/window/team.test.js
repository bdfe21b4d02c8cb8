import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import path from "node:path";
import { test } from "node:test";

import { runCli } from "../support/anteroom.js";
import { startPostgres } from "../support/postgres.js";
import { useDesktop } from "./support/desktop.js";
import { appFolder, openWindow } from "./support/window.js";

test("the window works on a team's registry, and comes back to its own", async (t) => {
  const [desktop, postgres] = [await useDesktop(t), await startPostgres()];
  t.after(postgres.stop);
  const { ANTEROOM_DATABASE_URL: url, ANTEROOM_VAULT_KEY: key } = postgres.env;
  const cli = async (...args) => (await runCli(args, { env: postgres.env })).stdout;
  const isRemembered = async () =>
    (await desktop.keychain.secrets()).some((it) => it.includes(key));
  await cli("user", "add", "carol");
  let window = await openWindow(desktop, { ANTEROOM_OPERATOR: "dana" });

  await t.test("a wrong key is named, and the right one connects", async () => {
    await window.press("Server");
    await window.press("Team");
    await window.press("Connect to a team database");
    await window.fill("Database URL", url);
    await window.fill("Vault key", btoa("k".repeat(32)));
    await window.press("Connect");
    await window.sees(/is not the key/, "[role=dialog]");
    assert.equal(await isRemembered(), false);

    await window.fill("Vault key", key);
    await window.press("Connect");
    await window.sees(/Team: 127\.0\.0\.1:\d+\/postgres/, "footer");
    assert.ok(await isRemembered());
  });

  await t.test("it shows another operator's change at once, and Audit names its own", async () => {
    await window.press("Users");
    await window.sees(/carol/);
    await cli("user", "add", "erin");
    await window.sees(/erin/);

    await window.press("Clients");
    await window.press("Register a client");
    await window.press("User-defined client");
    await window.fill("Name", "Billing agent");
    await window.fill("Redirect URIs", "http://127.0.0.1/callback");
    await window.press("Register");
    await window.sees(/Billing agent is registered/);
    assert.match(await cli("audit"), /dana as anteroom/);
  });

  await t.test("it opens there again, until it is disconnected", async () => {
    await window.close();
    const preferences = await readFile(path.join(appFolder(desktop), "preferences.json"), "utf8");
    assert.ok(!preferences.includes(new URL(url).password) && !preferences.includes(key));
    window = await openWindow(desktop);
    await window.sees(/Team: /, "footer");

    await window.press("Server");
    await window.press("Team");
    await window.press("Disconnect");
    await window.sees(/keychain forgets/);
    await window.press("Disconnect");
    await window.sees(/Running/, "footer");
    assert.equal(await isRemembered(), false);
  });
});
