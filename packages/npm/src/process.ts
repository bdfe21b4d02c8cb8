// The server's process. It ends when its standard input does, so it cannot outlive this one.

import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import type { Socket } from "node:net";
import { createInterface } from "node:readline";

import { findProgram } from "./program.js";

export interface ServerProcess {
  addresses: { issuer: string; mcp: string; console: string };
  /** Runs another command against the server, and returns what it prints. */
  command(...args: string[]): string;
  stop(): Promise<void>;
}

export async function spawnServer(flags: string[]): Promise<ServerProcess> {
  const program = findProgram();
  const child = spawn(program, ["--json", "serve", "--for-tests", ...flags], { windowsHide: true });
  let log = "";
  child.stderr.setEncoding("utf8").on("data", (text: string) => (log += text));
  const closed = once(child, "close");

  const ready = once(createInterface(child.stdout), "line") as Promise<[string]>;
  const [line] = await Promise.race([ready, closed.then(() => [])]);
  if (!line) throw new Error(`Anteroom did not start:\n${log.trim()}`);
  const addresses = JSON.parse(line) as ServerProcess["addresses"];

  // A server that nobody stops must not keep the tests from ending.
  const handles = [child, ...(child.stdio.slice(0, 3) as Socket[])];
  handles.forEach((handle) => handle.unref());

  return {
    addresses,
    command(...args) {
      const env = { ...process.env, ANTEROOM_CONSOLE: addresses.console, ANTEROOM_DATA: "" };
      const ran = spawnSync(program, args, { env, encoding: "utf8", windowsHide: true });
      return ran.stdout + ran.stderr;
    },
    async stop() {
      handles.forEach((handle) => handle.ref());
      child.stdin.destroy();
      await closed;
    },
  };
}
