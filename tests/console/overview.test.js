import assert from "node:assert/strict";
import { describe, test } from "node:test";

import { register } from "../support/oauth.js";
import { lists, openConsole, shows } from "./console.js";

describe("Overview", () => {
  test("gives the server's addresses, and a set-up for each client, to copy", async (t) => {
    const { server, page, operator } = await openConsole(t, "overview");
    const facts = page.getByRole("region", { name: "Server" });
    await shows(facts, "This machine only", "In an owner-only file");
    assert.equal(await operator.copy("Copy issuer", facts), server.issuer);
    assert.equal(await operator.copy("Copy MCP URL", facts), server.mcp);

    const clients = ["Claude Code", "VS Code", "Cursor", "MCP Inspector"];
    for (const name of [...clients, "TypeScript SDK", "Python SDK"]) {
      await operator.tab(name);
      const setup = await operator.copy(`Copy configuration for ${name}`);
      assert.ok(setup.includes(server.mcp), setup);
    }
  });

  test("tries all three mechanisms, leaves no client behind and leads to their flows", async (t) => {
    const { page, operator } = await openConsole(t, "overview");
    const requests = page.getByRole("region", { name: "Requests" });
    await shows(requests, "No requests in this time");

    await operator.press("Try all three");
    await lists(page.getByRole("article"), ["It works.", "It works.", "It works."]);
    const kinds = page.getByRole("navigation", { name: "Clients by kind" });
    await shows(kinds, "0 User-defined", "0 CIMD", "0 DCR");
    await shows(requests, /[1-9]\d accepted/, "0 refused");

    await operator.press("See the flow", page.getByRole("article").last());
    await shows(operator.pane, "Try it (DCR)", /Discovery.*Registration.*Token.*MCP/);
  });

  test("leads with connecting a client until there is one", async (t) => {
    const { server, page } = await openConsole(t, "overview");
    const first = page.getByRole("main").getByRole("heading", { level: 2 }).first();
    await shows(first, "Connect your client");
    await register(server);
    await page.reload();
    await shows(first, "Server");
  });

  test("says why a trial was refused", async (t) => {
    const { page, operator } = await openConsole(t, "overview", { env: { OAUTH_DCR_MODE: "off" } });
    const card = page.getByRole("article", { name: "Dynamic Client Registration" });
    await operator.press("Try", card);
    await shows(card, "It was refused.", "Registration is turned off.");
    await shows(page.getByRole("region", { name: "Requests" }), "1 refused");
  });

  test("lists what awaits attention as it arises, with a way there", async (t) => {
    const env = { OAUTH_DCR_MODE: "review" };
    const { server, page, operator } = await openConsole(t, "overview", { env });
    await register(server, { client_name: "Newcomer" });
    const attention = page.getByRole("list", { name: "Awaits attention" });
    await shows(attention, "1 registration awaits review.");
    await operator.press("Review", attention);
    await lists(operator.rows, ["Newcomer"]);
  });
});
