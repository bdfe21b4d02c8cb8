import assert from "node:assert/strict";
import { readdir, readFile } from "node:fs/promises";
import path from "node:path";
import { describe, test } from "node:test";

import { repository } from "../support/programs.js";
import { lists, openConsole, shows } from "./console.js";
import { VIEWS } from "./tour.js";

const OPERATIONS = /\/api\/(?!status|changes)/;

describe("the console", () => {
  test("uses every admin operation that has no successor", async () => {
    const source = path.join(repository, "ui/src");
    const read = (file) => readFile(path.join(source, file), "utf8");
    const files = await readdir(source, { recursive: true });
    const code = await Promise.all(files.filter((file) => /\.(svelte|ts)$/.test(file)).map(read));
    const calls = code.join().match(/\b(call|live|paged)\([^,)]+/g);

    const operations = (await read("api/bindings.ts")).match(/\w+(?=: \{ args:)/g);
    const unused = operations.filter((name) => !calls.some((call) => call.includes(`"${name}"`)));
    // The console calls `list_flows`, `issue_token` and `probe_with`, which do more.
    assert.deepEqual(unused, ["list_refusals", "mint_token", "probe"]);
  });

  test("has no view that the tour leaves out", async (t) => {
    const { page } = await openConsole(t, "overview");
    const paths = (name) =>
      page
        .getByRole("navigation", { name })
        .getByRole("link")
        .evaluateAll((links) => links.map((link) => link.hash.slice(2)));
    const found = new Set();
    for (const screen of await paths("Screens")) {
      await page.locator(`[href='#/${screen}']`).first().click();
      await page.locator(`[href='#/${screen}'][aria-current=page]`).first().waitFor();
      for (const view of [screen, ...(await paths("Views"))]) found.add(view);
    }
    assert.deepEqual([...found], VIEWS);
  });

  test("takes its token out of the address, and explains an address without one", async (t) => {
    const { server, page } = await openConsole(t, "users");
    assert.doesNotMatch(page.url(), /token/);
    const other = await page.context().newPage();
    await other.goto(new URL(server.console).origin);
    await shows(other.getByRole("main"), "lacks the console’s token", "address that the server");
    await other.goto(server.console);
    await shows(other.getByRole("heading", { level: 1 }), "Overview");
  });

  test("shows that it is loading, then why it could not, and tries again", async (t) => {
    const { page, operator } = await openConsole(t, "documents/inspector");
    const idle = [
      "documents/inspector",
      "tokens/inspector",
      "probe",
      "server",
      "server/team",
      "server/agents",
    ];
    for (const view of VIEWS.filter((view) => !idle.includes(view))) {
      let release;
      const released = new Promise((resolve) => (release = resolve));
      await page.route(OPERATIONS, (route) => released.then(() => route.abort()));
      await operator.go(view);
      await page.getByRole("status", { name: "Loading" }).first().waitFor({ state: "attached" });
      release();
      await shows(page.getByRole("main"), "could not be loaded", "The server does not answer");
      await page.unrouteAll({ behavior: "wait" });
    }
    await operator.press("Try again");
    await shows(page.getByRole("main"), "No backups");
  });

  test("says that the server is gone, and keeps what was typed", async (t) => {
    const { server, page, operator } = await openConsole(t, "users?dialog=new");
    await operator.fill({ Id: "dana" });
    await server.stop();
    await shows(operator.banners, "The server does not answer");
    await shows(page.getByRole("contentinfo"), "No answer");
    await operator.press("Save");
    await shows(operator.dialog.getByRole("alert"), "The server does not answer");
    assert.equal(await operator.field("Id").inputValue(), "dana");
  });

  test("catches up on what changed while it was not listening", async (t) => {
    const { admin, page, operator } = await openConsole(t, "users");
    await page.route("**/api/changes", (route) => route.abort());
    await page.reload();
    await lists(operator.rows, ["alice", "bob"]);
    await admin("remove_user", { id: "bob" });
    await page.unrouteAll();
    await lists(operator.rows, ["alice"]);
  });

  // WebKit throws once a page has replaced its address a hundred times in a few seconds.
  test("opens rows although the browser refuses to change the address", async (t) => {
    const { page, operator } = await openConsole(t, "tokens/keys");
    await page.evaluate(() => {
      history.replaceState = () => {
        throw new DOMException("too often", "SecurityError");
      };
    });
    await page.getByRole("grid").press("ArrowDown");
    await shows(operator.pane, "public key");
  });
});
