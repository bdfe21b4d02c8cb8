// The admin API against its own OpenAPI document.

import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import path from "node:path";
import { test } from "node:test";
import { promisify } from "node:util";

import { startAnteroom } from "../../support/anteroom.js";
import { freePort } from "../../support/loopback.js";
import { environment, removeFolder, scratchFolder } from "../../support/programs.js";

test("schemathesis finds no crash, and no answer that the document does not describe", async (t) => {
  const port = String(await freePort());
  // The environment locks these, so no generated change moves the server or lets it fetch.
  const env = {
    ANTEROOM_LISTEN: "127.0.0.1",
    ANTEROOM_ISSUER: `http://localhost:${port}`,
    ANTEROOM_TLS: "false",
    OAUTH_CIMD_OFFLINE: "true",
  };
  const server = await startAnteroom({ env, args: ["--port", port] });
  const cwd = await scratchFolder();
  t.after(() => Promise.all([server.stop(), removeFolder(cwd)]));

  const { origin, hash } = new URL(server.console);
  const args = [
    ...["run", `${origin}/api/openapi.json`, "--no-color", "--seed=1", "--max-examples=5"],
    ...["--header", hash.replace("#token=", "Authorization: Bearer ")],
    "--phases=coverage,fuzzing",
    // An argument of the right type may still break a rule, such as a client id that is unknown.
    "--exclude-checks=positive_data_acceptance",
  ];
  const own = {
    SCHEMATHESIS_HOOKS: path.join(import.meta.dirname, "hooks.py"),
    OWN_MCP: server.mcp,
    OWN_BACKUP: path.join(cwd, "backup.db"),
  };
  const program = path.join(import.meta.dirname, ".venv/bin/schemathesis");
  const run = promisify(execFile)(program, args, { cwd, env: environment(own), maxBuffer: 1e8 });
  const { code = 0, stdout, stderr } = await run.catch((failure) => failure);
  assert.equal(code, 0, stdout + stderr);
  assert.match(stdout, /Selected: (\d\d+)\/\1\s+Tested: \1\b/);
  t.diagnostic(/\d+ generated.*/.exec(stdout)[0]);
});
