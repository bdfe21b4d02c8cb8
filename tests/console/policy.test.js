import assert from "node:assert/strict";
import { createServer } from "node:http";
import { describe, test } from "node:test";

import { listenOnLoopback } from "../support/loopback.js";
import { register, signIn } from "../support/oauth.js";
import { lists, openConsole, shows } from "./console.js";

const setting = (page, name) => page.getByRole("group", { name, exact: true });

describe("Policy", () => {
  test("shows every setting with its meaning, default and source", async (t) => {
    const env = { OAUTH_ACCESS_TOKEN_TTL: "5m" };
    const { admin, page, operator } = await openConsole(t, "policy", { env });
    for (const row of await admin("list_settings")) {
      await shows(setting(page, row.name), row.meaning, `Default: ${row.default}`);
      assert.notEqual(await setting(page, row.name).locator("label").first().innerText(), row.name);
    }
    await shows(setting(page, "OAUTH_ACCESS_TOKEN_TTL"), "Set by the environment");
    assert.ok(await operator.field("Access token lifetime").isDisabled());

    await operator.fill({ "Search settings": "grace" });
    await lists(page.getByRole("group"), ["OAUTH_REFRESH_GRACE"]);
  });

  test("shows who gains and loses before it saves, and resets", async (t) => {
    const { server, host, page, operator } = await openConsole(t, "policy", { documents: true });
    const client = { client_id: host.publish("/c.json", { client_name: "Calendar" }) };
    await signIn(server, client);
    await register(server);
    await operator.fill({
      "Allowed scopes for CIMD": "mcp:read mcp:write",
      "Allowed scopes for DCR": "mcp:read",
    });
    await operator.press("Review and save");
    await shows(operator.dialog, "Calendar gains mcp:write", "1 client loses mcp:write");
    await operator.submit("Save");
    assert.equal((await signIn(server, client, { scope: "mcp:write" })).scope, "mcp:write");

    await operator.press("Reset to the read scopes");
    await operator.press("Review and save");
    await shows(operator.dialog, "Calendar loses mcp:write");
    await operator.submit("Save");
    await shows(setting(page, "OAUTH_CIMD_ALLOWED_SCOPES"), "Default: the read scopes");
  });

  test("edits the settings for closed networks and for browser extensions", async (t) => {
    const { admin, page, operator } = await openConsole(t, "policy");
    const typed = {
      "Proxy for fetches": ["OAUTH_CIMD_PROXY", "http://127.0.0.1:3128"],
      "Extra origins for MCP": ["ANTEROOM_ALLOWED_ORIGINS", "chrome-extension://abc"],
    };
    await operator.fill({ "Proxy for fetches": "http://me:hunter2@127.0.0.1:3128" });
    await shows(setting(page, "OAUTH_CIMD_PROXY").getByRole("alert"), "environment");
    for (const [title, [, value]] of Object.entries(typed)) await operator.fill({ [title]: value });
    await page.getByRole("switch", { name: "Work offline" }).click();
    await operator.press("Review and save");
    await page.getByRole("checkbox", { name: "I understand the risk" }).check();
    await operator.submit("Save");

    const rows = await admin("list_settings");
    for (const [name, value] of [...Object.values(typed), ["OAUTH_CIMD_OFFLINE", "true"]]) {
      assert.equal(rows.find((row) => row.name === name).value, value);
    }
  });

  test("names a bad value as it is typed, and keeps it across screens", async (t) => {
    const { page, operator } = await openConsole(t, "policy");
    await operator.fill({ "Refresh token lifetime": "a while" });
    await shows(setting(page, "OAUTH_REFRESH_TOKEN_TTL").getByRole("alert"), "a while");
    await operator.go("users");
    await operator.go("policy");
    assert.equal(await operator.field("Refresh token lifetime").inputValue(), "a while");
    await operator.press("Discard");
    assert.equal(await operator.field("Refresh token lifetime").inputValue(), "30d");
  });

  for (const name of ["OAUTH_CIMD_ALLOW_INSECURE_FETCH", "OAUTH_CIMD_ALLOW_PRIVILEGED_SCOPES"]) {
    test(`${name} needs a confirmation, and keeps a banner up`, async (t) => {
      const { server, page, operator } = await openConsole(t, "policy");
      await setting(page, name).getByRole("switch").click();
      await operator.press("Review and save");
      const understood = page.getByRole("checkbox", { name: "I understand the risk" });
      await understood.waitFor();
      assert.ok(await operator.dialog.getByRole("button", { name: "Save" }).isDisabled());
      await understood.check();
      await operator.submit("Save");

      await operator.go("users");
      await shows(operator.banners, `${name} is on`);
      await server.cli("setting", "unset", name);
      await operator.banners.getByText(name).waitFor({ state: "detached" });
    });
  }

  test("moves the server to another port, unless that is taken", async (t) => {
    const { server, page, operator } = await openConsole(t, "policy", { storedPort: true });
    const squatter = await listenOnLoopback(createServer());
    t.after(squatter.stop);
    await operator.fill({ Port: String(squatter.port) });
    await operator.press("Review and save");
    await shows(operator.dialog, "The listener restarts.");
    await operator.press("Save");
    await shows(operator.dialog.getByRole("alert"), String(squatter.port));
    assert.ok((await fetch(`${server.issuer}/healthz`)).ok);

    await squatter.stop();
    await operator.submit("Save");
    const issuer = `http://localhost:${squatter.port}`;
    await shows(page.getByRole("contentinfo"), issuer);
    assert.ok((await fetch(`${issuer}/healthz`)).ok);
  });

  test("warns that a public issuer exposes the server", async (t) => {
    const { page, operator } = await openConsole(t, "policy");
    await operator.fill({ "Public issuer": "https://tunnel.example" });
    await operator.press("Review and save");
    await shows(operator.dialog, "The issuer becomes https://tunnel.example", "will be exposed");
    await page.getByRole("checkbox", { name: "I understand the risk" }).check();
    await operator.submit("Save");
    await shows(page.getByRole("contentinfo"), "https://tunnel.example", "Exposed");
    await shows(operator.banners, "No one can sign in.");
  });

  test("adds, edits and removes a scope of the catalogue", async (t) => {
    const { server, operator } = await openConsole(t, "policy/scopes");
    await register(server);
    await operator.press("Add a scope");
    await operator.fill({ Name: "files read", Description: "Read your files" });
    await shows(operator.dialog.getByRole("alert"), "is not one scope");
    await operator.fill({ Name: "files:read" });
    await shows(operator.dialog, "gains files:read");
    await operator.submit("Save");
    await shows(operator.row("files:read"), "Read your files", "DCR", "CIMD");

    await operator.press("Edit files:read");
    await operator.field("Tier").selectOption("Privileged");
    await shows(operator.dialog, "loses files:read");
    await operator.submit("Save");
    await shows(operator.row("files:read"), "Privileged", "neither");

    await operator.press("Remove files:read");
    await shows(operator.dialog, "files:read will no longer be listed as privileged");
    await operator.dialog.getByRole("checkbox", { name: "I understand the risk" }).check();
    await operator.submit("Remove");
    await operator.row("files:read").waitFor({ state: "detached" });
  });
});
