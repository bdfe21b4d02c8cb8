import assert from "node:assert/strict";
import { describe, test } from "node:test";

import { startOwnServer } from "../interop/mcp/own-server.js";
import { openConsole, shows } from "./console.js";

async function probe(operator, url) {
  await operator.fill({ "MCP server URL": url });
  await operator.press("Run the probe");
}

describe("Probe", () => {
  test("passes the sample server, saves JUnit, and shows in Activity", async (t) => {
    const { server, page, operator } = await openConsole(t, "probe");
    await operator.press("Probe the sample server");
    await shows(page.getByRole("main"), `${server.mcp} passed.`, "0 failures", "whoami");
    const { name, text } = await operator.download(() => operator.press("JUnit report"));
    assert.equal(name, "anteroom-probe.xml");
    const passed = page.getByRole("region", { name: "Passed" }).getByRole("listitem");
    const remarks = (name) => page.getByRole("region", { name }).getByRole("term").count();
    const [skipped, notes] = [await remarks("Not tested"), await remarks("Notes")];
    assert.equal(text.match(/<skipped /g).length, skipped);
    assert.equal(text.match(/<testcase /g).length, (await passed.count()) + skipped + notes);

    await operator.go("activity");
    await operator.open("Probed");
    await shows(operator.pane.getByRole("heading"), "Probe");
    await operator.go("probe");
    await shows(page.getByRole("main"), `${server.mcp} passed.`);
  });

  test("signs in as the chosen user, and can count a warning as a failure", async (t) => {
    const { server, page, operator } = await openConsole(t, "probe");
    await operator.field("Sign in").selectOption("As ChatGPT");
    await operator.field("User").selectOption("bob");
    await page.getByLabel("A warning is a failure too").check();
    await probe(operator, server.mcp);
    await shows(page.getByRole("main"), "failed as ChatGPT.", "0 failures", "1 warning");
    const events = await server.admin("list_events", { query: {} });
    assert.equal(events.findLast(({ endpoint }) => endpoint === "probe").user, "bob");
  });

  test("says why it cannot run, and what a server got wrong", async (t) => {
    const { server, page, operator } = await openConsole(t, "probe");
    await probe(operator, "my-server");
    await shows(page.getByRole("main"), "could not run", "'my-server' is not a URL");
    await probe(operator, `${server.issuer}/healthz`);
    await shows(page.getByRole("main"), "/healthz failed.");
    await shows(page.getByRole("region", { name: "Failures" }), "401", "What to do");
  });

  test("signs in as a real client, once the server's own scope is allowed", async (t) => {
    const { server, page, operator } = await openConsole(t, "probe");
    const url = await startOwnServer(t, server, { scope: "files:read" });
    await operator.field("Sign in").selectOption("As Cursor");
    await probe(operator, url);
    await page.getByRole("button", { name: "files:read" }).first().click();
    await operator.submit("Apply the change");
    await operator.press("Run the probe");
    await shows(page.getByRole("main"), `${url} passed as Cursor.`, "claims");
  });
});
