// A real `anteroom` process for a test.

import assert from "node:assert/strict";
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";

import { adminAt } from "./admin.js";
import { eventually } from "./eventually.js";
import { debugProgram, environment, removeFolder, scratchFolder } from "./programs.js";

/** Runs the CLI to its end. Resolves to `{ status, stdout, stderr }`, whatever the status is. */
export function runCli(args, { env, program = debugProgram("anteroom") } = {}) {
  return new Promise((resolve) => {
    execFile(program, args, { env: environment(env) }, (error, stdout, stderr) => {
      resolve({ status: error ? (error.code ?? error.signal) : 0, stdout, stderr });
    });
  });
}

/**
 * Starts a server on a free port. `env` holds settings and `args` more flags for `serve`. Without
 * `data` it gets a scratch data folder, which `stop` removes. With `storedPort` no flag fixes the
 * port, so that an operator can change it.
 */
export async function startAnteroom({
  env,
  args = [],
  data,
  storedPort,
  program = debugProgram("anteroom"),
} = {}) {
  const folder = data ?? (await scratchFolder());
  const settings = { ANTEROOM_SECRETS: "file", ...env };
  if (storedPort) {
    await runCli(["--data", folder, "setting", "set", "ANTEROOM_PORT", "0"], {
      env: settings,
      program,
    });
  }
  const port = storedPort || args.includes("--port") ? [] : ["--port", "0"];
  const child = spawn(program, ["--data", folder, "--json", "serve", ...port, ...args], {
    env: environment(settings),
    stdio: ["ignore", "pipe", "pipe"],
  });
  let log = "";
  child.stderr.setEncoding("utf8").on("data", (text) => (log += text));

  // A test file that crashes must not leave its server behind.
  const terminate = () => child.kill();
  process.once("exit", terminate);
  const closed = once(child, "close").finally(async () => {
    process.off("exit", terminate);
    if (!data) await removeFolder(folder);
  });

  const [line] = await Promise.race([
    once(createInterface(child.stdout), "line"),
    closed.then(([status]) => assert.fail(`anteroom serve ended with status ${status}:\n${log}`)),
  ]);
  const addresses = JSON.parse(line);
  const admin = adminAt(addresses.console);

  return {
    /** `issuer`, `mcp` and `console` */
    ...addresses,
    data: folder,
    admin,
    log: () => log,

    /** Runs a command that has to succeed and returns its JSON output. */
    async cli(...command) {
      const ran = await runCli(["--data", folder, "--json", ...command], {
        env: settings,
        program,
      });
      assert.equal(ran.status, 0, `anteroom ${command.join(" ")}: ${ran.stderr}`);
      return ran.stdout.trim() ? JSON.parse(ran.stdout) : null;
    },

    /** The latest event that `matches`. Events are written after the response, so this waits. */
    event: (matches, query = {}) =>
      eventually(async () => {
        const events = await admin("list_events", { query: { limit: 500, ...query } });
        const seen = events.map((event) => `${event.endpoint} ${event.outcome}: ${event.summary}`);
        return events.findLast(matches) ?? assert.fail(`no such event among:\n${seen.join("\n")}`);
      }),

    async stop() {
      terminate();
      await closed;
    },
  };
}
