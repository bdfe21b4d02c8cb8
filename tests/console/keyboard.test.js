import assert from "node:assert/strict";
import { describe, test } from "node:test";

import { register } from "../support/oauth.js";
import { hasFocus, lists, openConsole, shows } from "./console.js";

describe("the keyboard", () => {
  test("goes to every screen by the keys that ? lists", async (t) => {
    const { page, operator } = await openConsole(t, "overview");
    const screens = await page.getByRole("navigation", { name: "Screens" }).getByRole("link").all();
    await page.keyboard.press("?");
    await shows(operator.dialog, "Keyboard shortcuts");
    const listed = (await operator.dialog.innerText()).replace(/\s+/g, " ");
    await page.keyboard.press("Escape");
    await operator.dialog.waitFor({ state: "detached" });

    for (const link of screens.toReversed()) {
      const title = await link.innerText();
      const [, key] = new RegExp(`${title} g (\\w)`).exec(listed);
      await page.keyboard.type(`g${key}`);
      await shows(page.getByRole("heading", { level: 1 }), title);
    }
  });

  test("searches, walks, ticks and closes a table", async (t) => {
    const { server, page, operator } = await openConsole(t, "clients");
    for (const client_name of ["Gamma one", "Gamma two", "Delta"]) {
      await register(server, { client_name });
    }
    await page.keyboard.type("/gamma");
    await lists(operator.rows, ["Gamma two", "Gamma one"]);
    for (const key of ["ArrowDown", "ArrowDown", "ArrowDown"]) await page.keyboard.press(key);
    await shows(operator.pane, "Gamma one");
    await page.keyboard.press("Space");
    await shows(page.getByRole("region", { name: "Selection" }), "1 client");
    await page.keyboard.press("Escape");
    await operator.pane.waitFor({ state: "detached" });
    await hasFocus(page.getByRole("grid"));
  });

  test("stays within a dialog, and returns to where it was", async (t) => {
    const { page, operator } = await openConsole(t, "users");
    const opener = page.getByRole("button", { name: "Add a user" });
    await opener.press("Enter");
    await hasFocus(operator.field("Id"));
    await page.keyboard.type("dana");
    for (let stop = 0; stop < 7; stop++) await page.keyboard.press("Tab");
    await hasFocus(operator.field("Id"));
    await page.keyboard.press("Enter");
    await operator.row("dana").waitFor();
    await hasFocus(opener);
  });

  test("never starts on a dialog's destructive button", async (t) => {
    const { page, operator } = await openConsole(t, "users");
    await page.getByRole("button", { name: "Remove bob" }).press("Enter");
    await hasFocus(operator.dialog.getByRole("button", { name: "Cancel" }));
  });

  test("closes a dialog with Escape, and not the details under it", async (t) => {
    const { server, page, operator } = await openConsole(t, "clients");
    await register(server);
    await operator.open("Registered client");
    await operator.press("Edit");
    await hasFocus(operator.field("Name"));
    await page.keyboard.press("Escape");
    await operator.dialog.waitFor({ state: "detached" });
    assert.ok(await operator.pane.isVisible());
  });
});

describe("the palette", () => {
  async function run({ page }, typed, first) {
    await page.keyboard.press("Control+k");
    await hasFocus(page.getByRole("dialog").getByRole("combobox"));
    await page.keyboard.type(typed);
    await shows(page.getByRole("dialog").getByRole("option", { selected: true }), first);
    await page.keyboard.press("Enter");
  }

  test("finds views, clients, settings and actions", async (t) => {
    const stage = await openConsole(t, "overview");
    const { server, page, operator } = stage;
    const { client_id } = await register(server, { client_name: "Zebra" });

    await run(stage, "signing keys", "Signing keys");
    await shows(page.getByRole("main"), "Rotate the keys");
    await run(stage, "zeb", "Zebra");
    await shows(operator.pane, client_id);
    await run(stage, "refresh grace", "OAUTH_REFRESH_GRACE");
    await lists(page.getByRole("main").getByRole("group"), ["OAUTH_REFRESH_GRACE"]);
    await run(stage, "add user", "Add a user");
    await hasFocus(operator.field("Id"));
  });

  test("moves with the arrow keys, around the ends", async (t) => {
    const { page, operator } = await openConsole(t, "overview");
    await page.keyboard.press("Control+k");
    await operator.dialog.getByRole("combobox").fill("theme");
    const selected = operator.dialog.getByRole("option", { selected: true });
    await page.keyboard.press("ArrowUp");
    await shows(selected, "dark");
    await page.keyboard.press("ArrowDown");
    await shows(selected, "system");
    await page.keyboard.type(" of no kind");
    await shows(operator.dialog, "Nothing matches.");
  });

  test("changes the theme, which is remembered", async (t) => {
    const stage = await openConsole(t, "overview", { colorScheme: "light" });
    await run(stage, "dark", "Use the dark theme");
    await stage.page.reload();
    await stage.page.getByRole("button", { name: "Theme: dark" }).waitFor();
    const scheme = () => getComputedStyle(document.documentElement).colorScheme;
    assert.equal(await stage.page.evaluate(scheme), "dark");
  });
});
