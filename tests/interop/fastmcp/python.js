// Python programs of this folder, which run with fastmcp.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import path from "node:path";
import { setTimeout } from "node:timers/promises";

import { environment, removeFolder, scratchFolder } from "../../support/programs.js";

export const PYTHON = path.join(import.meta.dirname, ".venv/bin/python");

/** Runs a server until the test ends. Resolves once it answers on `env.PORT`. */
export async function startPythonServer(t, args, env) {
  const home = await scratchFolder();
  const server = spawn(PYTHON, args, {
    cwd: import.meta.dirname,
    env: environment({ FASTMCP_HOME: home, FASTMCP_CHECK_FOR_UPDATES: "off", ...env }),
    stdio: ["ignore", "ignore", "pipe"],
  });
  const closed = once(server, "close");
  t.after(async () => {
    server.kill("SIGKILL");
    await closed;
    await removeFolder(home);
  });
  let log = "";
  server.stderr.on("data", (text) => (log += text));

  while (!(await fetch(`http://127.0.0.1:${env.PORT}`).catch(() => false))) {
    assert.equal(server.exitCode ?? server.signalCode, null, log);
    await setTimeout(100);
  }
  return { log: () => log };
}
