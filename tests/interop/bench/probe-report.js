import assert from "node:assert/strict";

import { runCli } from "../../support/anteroom.js";

/** Runs the probe, and checks what holds for every run. */
export async function runProbe({ data, cli }, ...args) {
  const stored = () =>
    Promise.all(
      ["client", "document", "grant", "consent"].map(
        async (kind) => `${kind}: ${(await cli(kind, "list")).length}`,
      ),
    );
  const before = await stored();
  const { status, stdout, stderr } = await runCli(["--data", data, "--json", "probe", ...args]);
  assert.ok(stdout, stderr);
  const { passed, findings, tools, not_tested } = JSON.parse(stdout);
  const judged = (wanted) => findings.filter(({ verdict }) => verdict === wanted);
  const reasons = (verdict) =>
    Object.fromEntries(judged(verdict).map((found) => [found.name, found.explanation.reason]));

  assert.equal(passed, judged("failed").length === 0);
  assert.equal(status, passed ? 0 : 1);
  for (const { explanation } of [...judged("failed"), ...judged("warned")]) {
    assert.ok(explanation.rule && explanation.source && explanation.fix, explanation.reason);
  }
  assert.deepEqual(await stored(), before, "it left something behind");
  return {
    problems: { fails: reasons("failed"), warns: reasons("warned") },
    passes: judged("passed").map(({ name }) => name),
    untested: not_tested.map(({ name }) => name),
    tools,
    findings,
  };
}
