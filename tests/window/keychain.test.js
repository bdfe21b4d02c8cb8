import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import path from "node:path";
import { test } from "node:test";

import { useDesktop } from "./support/desktop.js";
import { openWindow } from "./support/window.js";

const publicKeys = async (window) => (await fetch(`${(await window.server()).issuer}/jwks`)).json();

test("a data folder whose secrets are in the keychain", async (t) => {
  const desktop = await useDesktop(t);
  const { keychain } = desktop;
  let window = await openWindow(desktop);
  const [keys, secrets] = [await publicKeys(window), await keychain.secrets()];
  assert.equal(secrets.length, keys.keys.length + 1, "the signing keys and the refresh key");

  async function restartAfter(mishap) {
    await window.close();
    await mishap();
    window = await openWindow(desktop);
  }

  async function hasTheSameKeys() {
    assert.deepEqual(await publicKeys(window), keys);
    assert.deepEqual(await keychain.secrets(), secrets);
  }

  await t.test("says that it is locked, and has the same keys once it is unlocked", async () => {
    await restartAfter(keychain.lock);
    await (await keychain.prompt()).cancel();
    await window.sees(/The keychain cannot be used[^]*keychain is locked/);

    await window.press("Try again");
    await (await keychain.prompt()).unlock();
    await hasTheSameKeys();
  });

  await t.test("keeps the form and adds no client when it is gone during a save", async () => {
    const { admin } = await window.server();
    await window.press("Clients");
    await window.press("Register a client");
    await window.press("User-defined client");
    await window.fill("Name", "Billing agent");
    await window.fill("Redirect URIs", "http://127.0.0.1/callback");
    await keychain.stop();
    await window.press("Register");
    await window.sees(/OS keychain is not running/, "[role=dialog]");
    assert.equal((await admin("list_clients", { query: {} })).total, 0);
    assert.ok((await admin("mint_token")).access_token, "tokens need no keychain");

    await keychain.start();
    await window.press("Register");
    const [, secret] = await window.sees(/Billing agent is registered[^]*?Secret\s+(\S+)/);
    secrets.push(secret);
    secrets.sort();
    await hasTheSameKeys();
  });

  await t.test("says that it is gone, and has the same keys once it is back", async () => {
    await restartAfter(keychain.stop);
    await window.sees(/The keychain cannot be used[^]*OS keychain is not running/);

    await keychain.start();
    await window.press("Try again");
    await hasTheSameKeys();
  });

  await t.test("makes no new keys when the keychain has lost them", async () => {
    await restartAfter(keychain.forgetEverything);
    await window.sees(/The OS keychain has no entry[^]*Restore it/);
    assert.deepEqual(await keychain.secrets(), []);
  });
});

test("a new data folder with no keychain uses a file, says so, and keeps to it", async (t) => {
  const desktop = await useDesktop(t);
  await desktop.keychain.stop();
  const first = await openWindow(desktop);
  await first.sees(/Secrets are kept in secrets\.json/);
  const keys = await publicKeys(first);
  assert.match(await readFile(path.join(first.data, "secrets.json"), "utf8"), /signing-key/);
  await first.close();

  await desktop.keychain.start();
  assert.deepEqual(await publicKeys(await openWindow(desktop)), keys);
  assert.deepEqual(await desktop.keychain.secrets(), []);
});

test("the program can be stopped while the keychain waits for its password", async (t) => {
  const desktop = await useDesktop(t);
  await desktop.keychain.lock();
  const window = await openWindow(desktop);
  await desktop.keychain.prompt();
  process.kill(window.pid);
  await window.ended();
});
