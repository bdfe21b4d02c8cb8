import assert from "node:assert/strict";
import path from "node:path";

import { runCli } from "../../support/anteroom.js";

export const node = (script, ...args) => [
  process.execPath,
  path.join(import.meta.dirname, script),
  ...args,
];

/** Resolves to the grade, its exit `status`, and `marks`: the verdict of each scenario that did not pass. */
export async function grade(command, ...flags) {
  const { status, stdout, stderr } = await runCli(["grade", "--json", ...flags, "--", ...command]);
  assert.ok(stdout, stderr);
  const result = JSON.parse(stdout);
  const others = result.scenarios.filter(({ verdict }) => verdict !== "passed");
  const marks = Object.fromEntries(others.map(({ name, verdict }) => [name, verdict]));
  return { ...result, status, stderr, marks };
}

/** Patience for a machine that is busy. A client that exits is never waited for. */
export const PATIENT = ["--timeout", "2m"];
