import assert from "node:assert/strict";
import { rm, writeFile } from "node:fs/promises";
import { createServer } from "node:http";
import path from "node:path";
import { test } from "node:test";

import { startAnteroom } from "../support/anteroom.js";
import { listenOnLoopback } from "../support/loopback.js";
import { register } from "../support/oauth.js";
import { debugProgram } from "../support/programs.js";
import { useDesktop } from "./support/desktop.js";
import { appFolder, openWindow } from "./support/window.js";

test("a port that is taken is named, and another one can be chosen", async (t) => {
  const { port, stop } = await listenOnLoopback(createServer());
  t.after(stop);
  const window = await openWindow(await useDesktop(t), { ANTEROOM_PORT: String(port) });
  await window.sees(new RegExp(`The port is taken[^]*Port ${port} is in use`));

  await window.fill("Another port", "65536");
  await window.sees(/A port is a whole number/);
  await window.fill("Another port", "0");
  await window.press("Start on this port");
  const { issuer } = await window.server();
  assert.notEqual(new URL(issuer).port, String(port));
  assert.equal((await fetch(`${issuer}/healthz`)).status, 200);
});

test("a data folder in use is named, and a retry finds what the other server left", async (t) => {
  const desktop = await useDesktop(t);
  const other = await startAnteroom({ data: appFolder(desktop) });
  t.after(other.stop);
  const window = await openWindow(desktop);
  await window.sees(new RegExp(`The data folder is in use[^]*${other.data}`));

  await register(other, { client_name: "Early bird" });
  await other.stop();
  await window.press("Try again");
  await window.press("Clients");
  await window.sees(/Early bird/);
});

test("a data folder that cannot be made is named, and a retry makes it", async (t) => {
  const desktop = await useDesktop(t);
  const ANTEROOM_DATA = path.join(desktop.home, "taken");
  await writeFile(ANTEROOM_DATA, "a file is in the way");
  const window = await openWindow(desktop, { ANTEROOM_DATA });
  await window.sees(new RegExp(`The data folder cannot be opened[^]*${ANTEROOM_DATA}`));

  await rm(ANTEROOM_DATA);
  await window.press("Try again");
  assert.equal((await (await window.server()).admin("status")).data_folder, ANTEROOM_DATA);
});

test("a bad setting is named with its value, and leaves the keychain empty", async (t) => {
  const desktop = await useDesktop(t);
  const window = await openWindow(desktop, { OAUTH_DCR_MODE: "sometimes" });
  await window.sees(/A setting is wrong[^]*OAUTH_DCR_MODE[^]*sometimes/);
  assert.deepEqual(await desktop.keychain.secrets(), []);
});

test("with no display, the program points to the one that needs none", async (t) => {
  const desktop = await useDesktop(t);
  const program = desktop.start(debugProgram("anteroom-desktop"), [], { DISPLAY: undefined });
  assert.equal(await program.ended, 1);
  assert.match(program.log(), /no display[^]*anteroom serve/);
});
