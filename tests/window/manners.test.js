import assert from "node:assert/strict";
import { once } from "node:events";
import { mkdir, readFile, writeFile } from "node:fs/promises";
import { request } from "node:http";
import path from "node:path";
import { json } from "node:stream/consumers";
import { test } from "node:test";

import { eventually } from "../support/eventually.js";
import { debugProgram } from "../support/programs.js";
import { useDesktop } from "./support/desktop.js";
import { findFrame } from "./support/frame.js";
import { appFolder, openWindow } from "./support/window.js";

const background = (window) =>
  window.evaluate(() => getComputedStyle(document.body).backgroundColor);

test("a second launch brings the first window forward, and ends", async (t) => {
  const desktop = await useDesktop(t);
  const window = await openWindow(desktop);
  const { issuer } = await window.server();
  await window.frame.minimize();
  await eventually(async () => assert.ok(!(await window.frame.isFocused())));

  const second = desktop.start(debugProgram("anteroom-desktop"), [], { ANTEROOM_PORT: "0" });
  assert.equal(await second.ended, 0);
  await eventually(async () => assert.ok(await window.frame.isFocused()));
  assert.equal((await findFrame(desktop, "--name", "^Anteroom$")).id, window.frame.id);
  assert.equal((await fetch(`${issuer}/healthz`)).status, 200);
});

test("size, position and theme are remembered, and do not drift", async (t) => {
  const desktop = await useDesktop(t);
  let window = await openWindow(desktop);
  await window.press("Theme: system");
  const light = await background(window);
  await window.press("Theme: light");
  await window.frame.resize(1010, 690);
  await window.frame.move(210, 130);
  await eventually(async () => assert.equal(await window.evaluate(() => innerWidth), 1010));
  const [bounds, dark] = [await window.frame.bounds(), await background(window)];
  assert.notEqual(dark, light);

  for (let restart = 0; restart < 2; restart++) {
    await window.close();
    window = await openWindow(desktop);
    await window.server();
    assert.deepEqual(await window.frame.bounds(), bounds);
    assert.equal(await background(window), dark);
  }
});

for (const [flaw, preferences] of Object.entries({
  "are damaged": '{"placement": {"size',
  "name a monitor that is gone": JSON.stringify({
    placement: {
      size: { width: 3000, height: 2000 },
      position: { x: 5000, y: 40 },
      maximized: false,
    },
  }),
})) {
  test(`the window opens in sight when its preferences ${flaw}`, async (t) => {
    const desktop = await useDesktop(t);
    await mkdir(appFolder(desktop), { recursive: true });
    await writeFile(path.join(appFolder(desktop), "preferences.json"), preferences);
    const window = await openWindow(desktop);
    await window.server();
    const { x, y, width, height } = await window.frame.bounds();
    assert.ok(x >= 0 && y >= 0 && width <= 1600 && height <= 1000, `${[x, y, width, height]}`);
  });
}

test("closing the window finishes a request in flight, and records it", async (t) => {
  const desktop = await useDesktop(t);
  const window = await openWindow(desktop);
  const { issuer } = await window.server();
  const headers = { "content-type": "application/json", expect: "100-continue" };
  const registration = request(`${issuer}/register`, { method: "POST", headers });
  registration.flushHeaders();
  await once(registration, "continue");

  await window.dismiss();
  await eventually(() => assert.rejects(fetch(`${issuer}/healthz`)));
  const metadata = { client_name: "Latecomer", redirect_uris: ["http://127.0.0.1/callback"] };
  const [response] = await once(registration.end(JSON.stringify(metadata)), "response");
  assert.equal((await json(response)).client_name, "Latecomer");
  await window.ended();

  const next = await openWindow(desktop);
  await next.press("Activity");
  await next.sees(/Latecomer/, "[aria-label=Flows]");
});

test("the palette opens from the keyboard, and the issuer copied pastes into it", async (t) => {
  const window = await openWindow(await useDesktop(t));
  const { issuer } = await window.server();
  await window.press("Copy issuer");
  await window.keys("ctrl+k");
  await window.sees(/Register a client/, "[role=dialog]");
  await window.keys("ctrl+v");
  const typed = () => window.evaluate(() => document.activeElement.value);
  await eventually(async () => assert.equal(await typed(), issuer));
});

test("an export lands among the downloads, and overwrites nothing", async (t) => {
  const window = await openWindow(await useDesktop(t));
  await window.press("Audit");
  for (const name of [/Saved (\S+audit\.csv)/, /Saved (\S+audit-2\.csv)/]) {
    await window.press("Export");
    await window.press("As CSV");
    const [, file] = await window.sees(name);
    assert.match(await readFile(file, "utf8"), /key\.create/);
  }
});
