#!/usr/bin/env node
// The commands `anteroom` and `anteroom-oauth`: they run the program, and end as it ends.

import { type ChildProcess, spawn } from "node:child_process";
import { constants } from "node:os";

import { findProgram } from "./program.js";

const ON_WINDOWS = process.platform === "win32";
const SIGNALS: NodeJS.Signals[] = ON_WINDOWS
  ? ["SIGINT", "SIGBREAK", "SIGHUP"]
  : ["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGUSR1", "SIGUSR2"];

function fail(message: string): never {
  console.error(`error: ${message}`);
  process.exit(1);
}

/** npx runs this under a shell, which may die of a signal without passing it on. */
function endWithNpx(child: ChildProcess): void {
  const { npm_lifecycle_event: event, npm_lifecycle_script: script } = process.env;
  if (event !== "npx" || !script?.includes("anteroom")) return;
  const shell = process.ppid;
  const watch = setInterval(() => {
    if (process.ppid === shell) return;
    clearInterval(watch);
    child.kill();
  }, 250).unref();
}

function launch(program: string): void {
  for (const signal of SIGNALS) {
    // On Windows the console tells the program itself, and `kill` would end it abruptly.
    process.on(signal, () => ON_WINDOWS || child.kill(signal));
  }
  const child = spawn(program, process.argv.slice(2), {
    stdio: "inherit",
    // The program watches this process, in case it is killed outright.
    env: { ...process.env, ANTEROOM_LAUNCHER_PID: String(process.pid) },
  });
  endWithNpx(child);
  child.on("error", (error) => fail(`Cannot run ${program}: ${error.message}.`));
  child.on("exit", (status, signal) => {
    // This status stands if Node ignores the signal.
    process.exitCode = signal ? 128 + constants.signals[signal] : (status ?? 1);
    if (signal) process.removeAllListeners(signal).kill(process.pid, signal);
  });
}

try {
  launch(findProgram());
} catch (error) {
  fail((error as Error).message);
}
