// A command that the console offers carries what a stranger sent, and runs none of it.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { describe, test } from "node:test";

import { register } from "../support/oauth.js";
import { openConsole, shows } from "./console.js";

const WINDOWS = { userAgent: "Mozilla/5.0 (Windows NT 10.0; Win64; x64)" };

/** Registers a client with this redirect URI, and opens the set-ups that follow a rotation. */
async function openSetups({ server, operator }, uri) {
  const { client_id } = await register(server, {
    redirect_uris: [uri],
    token_endpoint_auth_method: "client_secret_basic",
  });
  await operator.go(`clients?id=${client_id}`);
  await shows(operator.pane, client_id);
  await operator.choose("More actions", "Rotate");
  await operator.press("Rotate");
  await shows(operator.dialog, "The new secret");
  return client_id;
}

describe("commands", () => {
  test("give a POSIX shell a stranger's words as they are", async (t) => {
    const stage = await openConsole(t, "clients");
    const uri = "https://app.example/cb?a='$(echo)'&b;c";
    await openSetups(stage, uri);
    const variables = await stage.operator.copy("Copy configuration for Environment");
    const script = `${variables}\nprintf %s "$OAUTH_REDIRECT_URI"`;
    assert.equal(execFileSync("sh", ["-c", script], { encoding: "utf8" }), uri);
  });

  test("are withheld on Windows if cmd or PowerShell would obey a character", async (t) => {
    const stage = await openConsole(t, "clients", WINDOWS);
    const { operator } = stage;
    for (const special of ["&", "%41", "$", "!", "'", ";", "("]) {
      await openSetups(stage, `https://app.example/cb?a${special}calc`);
      await shows(operator.dialog, "cmd or PowerShell");
      assert.doesNotMatch(await operator.dialog.innerText(), /calc/, special);
      await operator.submit("Done");
    }
  });

  test("have only double quotes on Windows, and one line each", async (t) => {
    const stage = await openConsole(t, "clients", WINDOWS);
    const { server, page, operator } = stage;
    const id = await openSetups(stage, "https://app.example/cb?a=1");
    await shows(operator.dialog, 'OAUTH_REDIRECT_URI="https://app.example/cb?a=1"');
    await operator.tab("Claude Code");
    assert.equal(
      await operator.copy("Copy configuration for Claude Code"),
      `claude mcp add --transport http --client-id ${id} --client-secret anteroom ${server.mcp}`,
    );
    await operator.submit("Done");

    await operator.press("Register a client");
    await page.getByRole("button", { name: "Dynamic Client Registration" }).click();
    assert.equal(
      await operator.copy("Copy command"),
      `curl.exe ${server.issuer}/register -H "Content-Type: application/json" -d "@client.json"`,
    );
    await register(server, JSON.parse(await operator.copy("Copy client.json")));
  });
});
