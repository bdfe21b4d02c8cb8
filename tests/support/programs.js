// Where the built programs are, and the environment that tests give them.

import { existsSync } from "node:fs";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import path from "node:path";

export const repository = path.resolve(import.meta.dirname, "../..");

export const targetFolder = path.resolve(repository, process.env.CARGO_TARGET_DIR ?? "target");

/** `anteroom` or `anteroom-desktop`, from the `debug` or the `release` build. */
export function builtProgram(profile, name) {
  const program = path.join(targetFolder, profile, name);
  if (!existsSync(program)) throw new Error(`${program} is missing: use ./x, which builds it`);
  return program;
}

export const debugProgram = (name) => builtProgram("debug", name);

/** This process's environment without the developer's own Anteroom settings, then `settings`. */
export function environment(settings = {}) {
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^(ANTEROOM|OAUTH)_/.test(name),
  );
  return { ...Object.fromEntries(inherited), ...settings };
}

export function scratchFolder() {
  return mkdtemp(path.join(tmpdir(), "anteroom-test-"));
}

export function removeFolder(folder) {
  return rm(folder, { recursive: true, force: true });
}
