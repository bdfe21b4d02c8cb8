import assert from "node:assert/strict";
import { describe, test } from "node:test";

import { register } from "../support/oauth.js";
import { lists, openConsole, shows } from "./console.js";

describe("Audit", () => {
  test("shows who changed what, with its before and after", async (t) => {
    const { server, page, operator } = await openConsole(t, "audit");
    for (const span of ["5m", "9m"]) {
      await server.cli("setting", "set", "OAUTH_ACCESS_TOKEN_TTL", span);
    }
    await lists(operator.row("setting.set"), ["cli", "cli"]);
    await operator.open("setting.set");
    await shows(operator.pane.locator("del"), "5m");
    await shows(operator.pane.locator("ins"), "9m");
    await page.keyboard.press("ArrowDown");
    await shows(operator.pane, 'After; nothing before "5m"');
  });

  test("filters, and exports what the filter leaves", async (t) => {
    const { server, admin, page, operator } = await openConsole(t, "audit");
    const { client_id } = await register(server);
    await admin("promote_client", { client_id });
    await operator.fill({ "Search the audit log": client_id });
    await lists(operator.rows, ["client.promote", "client.register"]);
    await page.getByRole("radio", { name: "Operators" }).check();
    await lists(operator.rows, ["client.promote"]);

    const lines = await operator.download(() => operator.choose("Export", "JSON Lines"));
    assert.equal(lines.name, "anteroom-audit.jsonl");
    assert.equal(JSON.parse(lines.text).action, "client.promote");
    const table = await operator.download(() => operator.choose("Export", "CSV"));
    assert.match(table.text, /^[^\n]*actor[^\n]*\n[^\n]*client\.promote[^\n]*\n$/);
  });
});
