import assert from "node:assert/strict";
import { createServer } from "node:http";
import { describe, test } from "node:test";

import { listenOnLoopback } from "../support/loopback.js";
import { openConsole, shows } from "./console.js";

/** A server with no authorization, which answers with the caller that it was told of. */
async function startOpenServer(t) {
  const { port, stop } = await listenOnLoopback(
    createServer((request, response) => response.end(request.headers["x-anteroom-subject"])),
  );
  t.after(stop);
  return `http://127.0.0.1:${port}/mcp`;
}

async function callTool({ admin }, resource, scope, name) {
  const { access_token } = await admin("mint_token", { user: "bob", scope, resource });
  const response = await fetch(resource, {
    method: "POST",
    headers: { authorization: `Bearer ${access_token}`, "content-type": "application/json" },
    body: JSON.stringify({ jsonrpc: "2.0", id: 1, method: "tools/call", params: { name } }),
  });
  return response.ok ? response.text() : response.status;
}

describe("Gateways", () => {
  test("adds, edits and removes a gateway, whose rules hold at once", async (t) => {
    const { server, page, operator } = await openConsole(t, "gateways");
    await operator.press("Add a gateway");
    await operator.fill({
      Name: "Notes",
      "Your server": await startOpenServer(t),
      "More scopes for a tool": "erase",
    });
    await operator.press("Save");
    await shows(operator.dialog.getByRole("alert"), "erase", "needs a tool and a scope");
    await operator.fill({ "More scopes for a tool": "erase = mcp:write\n\nerase=mcp:read" });
    await operator.submit("Save");

    const resource = await operator.copy("Copy MCP URL");
    assert.equal(resource, `${server.issuer}/gateway/notes`);
    await shows(operator.pane, "erase mcp:write mcp:read", `http notes ${resource}`);
    assert.equal(await callTool(server, resource, "mcp:read", "find"), "bob");
    assert.equal(await callTool(server, resource, "mcp:read", "erase"), 403);

    await operator.press("Edit");
    await operator.fill({ "More scopes for a tool": "" });
    await operator.submit("Save");
    assert.equal(await callTool(server, resource, "mcp:read", "erase"), "bob");

    await operator.press("Remove");
    await shows(operator.dialog, `${resource} get 404`);
    await operator.submit("Remove");
    await shows(page.getByRole("main"), "No gateways");
    assert.equal(await callTool(server, resource, "mcp:read", "find"), 404);
  });

  test("offers an unknown scope for the catalogue, and leads to the probe", async (t) => {
    const { server, admin, operator } = await openConsole(t, "gateways");
    const gateway = { name: "files", url: server.mcp, scope: "files:read", tools: {} };
    const { resource, checks } = await admin("add_gateway", { gateway });
    await operator.open("Unknown scope");
    await operator.press(checks[0].explanation.remedy.label);
    await operator.submit("Apply the change");
    await operator.row("Unknown scope").waitFor({ state: "detached" });

    await operator.press("Probe", operator.pane);
    assert.equal(await operator.field("MCP server URL").inputValue(), resource);
  });
});
