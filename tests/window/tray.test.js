import assert from "node:assert/strict";
import path from "node:path";
import { createInterface } from "node:readline";
import { test } from "node:test";

import { eventually } from "../support/eventually.js";
import { register } from "../support/oauth.js";
import { useDesktop } from "./support/desktop.js";
import { findFrame } from "./support/frame.js";
import { openWindow } from "./support/window.js";

const PANEL = path.join(import.meta.dirname, "support/panel");

async function startPanel(desktop) {
  const panel = desktop.start(`${PANEL}/.venv/bin/python`, [`${PANEL}/panel.py`]);
  const seen = [];
  createInterface(panel.child.stdout).on("line", (line) => seen.push(JSON.parse(line)));
  await panel.firstLine();
  const all = (kind) => seen.flatMap((entry) => entry[kind] ?? []);

  /** Clicks an entry of the icon's menu. */
  async function choose(label) {
    const [icon] = await eventually(() =>
      all("icon").length ? all("icon") : assert.fail("no icon"),
    );
    const call = (method, ...args) =>
      desktop.run(
        "gdbus",
        "call",
        "--session",
        "--dest",
        icon,
        "--object-path",
        "/MenuBar",
        "--method",
        `com.canonical.dbusmenu.${method}`,
        ...args,
      );
    const layout = await call("GetLayout", 0, 1, "['label']");
    const [, id] =
      new RegExp(`\\((\\d+), \\{'label': <'${label}'`).exec(layout) ?? assert.fail(layout);
    // Quit may end the program before it answers.
    await call("Event", id, "clicked", "<0>", 0).catch(() => {});
  }
  return { choose, notifications: () => all("notification") };
}

async function tick(window, ...labels) {
  await window.press("Tray and notifications");
  for (const label of labels) await window.tick(label);
  await window.press("Save");
}

test("the server stays in the tray, tells of what happens, and quits from there", async (t) => {
  const desktop = await useDesktop(t);
  const panel = await startPanel(desktop);
  const window = await openWindow(desktop, { OAUTH_DCR_MODE: "review" });
  const server = await window.server();
  await tick(window, "Stay in the tray", "Notify me");
  await window.dismiss();

  const text = (redirect_uris) =>
    JSON.stringify({ client_id: "https://app.test/c", redirect_uris });
  const notified = (title, cause) =>
    eventually(async () => {
      await cause();
      assert.ok(panel.notifications().includes(title), title);
    });
  await notified("A request was refused", () =>
    fetch(`${server.issuer}/authorize?client_id=nobody`),
  );
  await register(server);
  await notified("A client awaits approval", () => {});
  await server.admin("save_local_document", { text: text(["https://app.test/a"]) });
  await server.admin("pin_document", { url: "https://app.test/c" });
  await server.admin("save_local_document", { text: text(["https://app.test/b"]) });
  await notified("A client's document changed", () => {});
  assert.equal(panel.notifications().length, 3);

  await panel.choose("Open Anteroom");
  await findFrame(desktop, "--name", "^Anteroom$");
  await panel.choose("Quit");
  await window.ended();
});

test("without a tray, the window says so, and closing it ends the program", async (t) => {
  const window = await openWindow(await useDesktop(t));
  await window.press("Tray and notifications");
  await window.sees(/This desktop has no tray/);
  await window.close();
});
