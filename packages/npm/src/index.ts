// A throwaway Anteroom for tests.

import { writeSync } from "node:fs";
import { fileURLToPath } from "node:url";

import { Anteroom } from "./anteroom.js";
import type { Setting } from "./bindings.js";
import { checkOptions } from "./options.js";
import { spawnServer } from "./process.js";

export { AnteroomError } from "./admin.js";
export type { Anteroom, Claims, TokenOptions, UserOptions } from "./anteroom.js";
export type * from "./bindings.js";

export interface StartOptions {
  /** Settings in the environment are ignored, so that tests run alike everywhere. */
  settings?: Partial<Record<Setting, string | number | boolean | readonly string[]>>;
  /** The path of an `anteroom.toml`. */
  config?: string | URL;
}

const started: Anteroom[] = [];

/** A test runner that sets the exit status, as node:test and Mocha do, needs no `watch`. */
function explainFailure(status: number): void {
  if (status === 0) return;
  for (const server of started) writeSync(process.stderr.fd, server.explainRefusals());
}

/** Starts a server on a free port. It keeps all in memory, and approves every sign-in. */
export async function start(options: StartOptions = {}): Promise<Anteroom> {
  checkOptions("start", options, ["settings", "config"]);
  const { settings = {}, config } = options;
  const given = Object.entries(settings).filter(([, value]) => value !== undefined);
  const flags = given.map(([name, value]) => `--set=${name}=${String(value)}`);
  if (config) flags.push(`--config=${typeof config === "string" ? config : fileURLToPath(config)}`);
  const server = new Anteroom(await spawnServer(flags));
  if (started.push(server) === 1) process.on("exit", explainFailure);
  return server;
}
