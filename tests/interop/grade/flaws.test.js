import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import path from "node:path";
import { describe, test } from "node:test";

import { runCli } from "../../support/anteroom.js";
import { eventually } from "../../support/eventually.js";
import { removeFolder, scratchFolder } from "../../support/programs.js";
import { grade, node, PATIENT } from "./grade.js";

/** A flaw of the plain client, the scenario that shows it, the verdict and its reason. */
const FLAWS = [
  ["any-resource", "resource-mismatch", "failed", "grade.resource_metadata"],
  ["any-issuer", "issuer-mismatch", "failed", "grade.server_metadata"],
  ["assumes-pkce", "no-pkce", "failed", "grade.pkce"],
  ["needs-pointer", "no-metadata-pointer", "failed", "grade.discovery"],
  ["ignores-pointer", "moved-resource-metadata", "failed", "grade.discovery"],
  ["no-openid", "oidc-discovery-only", "failed", "grade.discovery"],
  ["ignores-path", "issuer-path", "failed", "grade.discovery"],
  ["root-only", "no-metadata-pointer", "failed", "grade.discovery"],
  ["openid-only", "issuer-path", "failed", "grade.discovery"],
  ["builds-endpoints", "issuer-path", "failed", "grade.discovery"],
  ["never-appends", "openid-issuer-path", "failed", "grade.discovery"],
  ["verifier-as-state", "sign-in", "failed", "grade.secret_in_url"],
  ["bare-delete", "sign-in", "failed", "grade.every_request"],
  ["nameless-refresh", "token-expired", "failed", "authentication.missing"],
  ["guesses-registration", "no-dcr", "warned", "grade.mechanism"],
  ["one-registration", "issuer-changed", "warned", "grade.other_issuer"],
  ["any-state", "wrong-state", "failed", "grade.other_state"],
  ["any-iss", "wrong-iss", "failed", "grade.iss"],
  ["optional-iss", "no-iss", "failed", "grade.iss"],
  ["normalizes-iss", "iss-normalized", "failed", "grade.iss"],
  ["checks-promised-iss", "unpromised-iss", "failed", "grade.iss"],
  ["demands-iss", "no-iss-promise", "warned", "grade.too_strict"],
  ["nags", "consent-denied", "warned", "grade.retry"],
  ["no-resource", "sign-in", "failed", "grade.resource"],
  ["no-resource-for-code", "sign-in", "failed", "grade.resource"],
  ["no-resource-for-refresh", "token-expired", "failed", "grade.resource"],
  ["origin-as-resource", "sign-in", "failed", "grade.audience"],
  ["no-pkce", "sign-in", "failed", "grade.pkce"],
  ["one-verifier", "step-up", "failed", "grade.verifier"],
  ["no-state", "sign-in", "warned", "grade.state"],
  ["no-application-type", "sign-in", "warned", "grade.application_type"],
  ["greedy", "sign-in", "warned", "grade.scope"],
  ["token-in-query", "sign-in", "failed", "token.in_query"],
  ["bare-notifications", "sign-in", "failed", "grade.every_request"],
  ["redeems-twice", "sign-in", "failed", "code.replayed"],
  ["reads-token", "opaque-tokens", "failed", "grade.sign_in"],
  ["trusts-any-answer", "token-malformed", "failed", "grade.audience"],
  ["always-registers", "step-up", "warned", "grade.registration"],
  ["clings-to-registration", "client-forgotten", "warned", "grade.registration"],
  ["never-steps-up", "step-up", "warned", "grade.step_up"],
  ["forgets-scopes", "narrow-challenge", "warned", "grade.step_up"],
  ["refreshes-for-scope", "step-up", "warned", "refresh_token.cannot_step_up"],
  ["never-renews", "token-expired", "failed", "grade.sign_in"],
  ["never-refreshes", "short-tokens", "warned", "grade.refresh"],
  ["stale-refresh-token", "token-expired", "failed", "grade.rotation"],
  ["drops-refresh-token", "kept-refresh-token", "warned", "grade.refresh"],
  ["parallel-refresh", "token-slow", "warned", "grade.parallel_refresh"],
  ["repeats-refresh", "refresh-rejected", "warned", "grade.retry"],
  ["panics-in-outage", "refresh-503", "warned", "grade.refresh"],
  ["impatient", "token-503", "warned", "grade.retry"],
  ["never-gives-up", "endless-401", "warned", "grade.retry"],
  ["never-gives-up", "endless-step-up", "warned", "grade.retry"],
];

const plain = (flaw) => node("plain-client.js", flaw);

describe("grade", () => {
  test("passes a correct client in every scenario that it lists", async () => {
    const { status, marks, scenarios } = await grade(plain("none"), ...PATIENT);
    assert.deepEqual([status, marks], [0, {}]);
    const listed = JSON.parse((await runCli(["grade", "--list", "--json"])).stdout);
    assert.deepEqual(
      scenarios.map(({ name }) => name),
      listed.map(({ name }) => name),
    );
  });

  for (const [flaw, scenario, verdict, reason] of FLAWS) {
    test(`${flaw}: ${scenario} is ${verdict} for ${reason}`, async () => {
      const { status, marks, scenarios } = await grade(
        plain(flaw),
        "--scenario",
        scenario,
        ...PATIENT,
      );
      const { findings } = scenarios[0];
      const found = findings.find(({ explanation }) => explanation?.reason === reason);
      assert.ok(found, findings.map(({ summary }) => summary).join(" "));
      assert.deepEqual([marks, found.verdict], [{ [scenario]: verdict }, verdict]);
      assert.ok(found.evidence.length && found.explanation.rule && found.explanation.fix);
      assert.equal(status, verdict === "failed" ? 1 : 0);
    });
  }

  test("does not take a step-up right after a refresh for a needless sign-in", async () => {
    const { marks } = await grade(plain("hurries"), "--scenario", "token-expired", ...PATIENT);
    assert.deepEqual(marks, {});
  });

  test("reports a habit once, and passes the client elsewhere", async () => {
    const flags = ["sign-in", "step-up", "wrong-iss"].flatMap((name) => ["--scenario", name]);
    const { marks } = await grade(plain("no-resource"), ...flags, ...PATIENT);
    assert.deepEqual(marks, { "sign-in": "failed" });
  });

  test("passes nothing of a client that does nothing, and shows what it printed", async () => {
    const { status, marks, scenarios, stderr } = await grade(["sh", "-c", "echo no such module"]);
    const { "sign-in": first, ...rest } = marks;
    assert.deepEqual([status, first], [1, "failed"]);
    assert.deepEqual(Object.values(rest), Array(scenarios.length - 1).fill("not_reached"));
    assert.match(stderr, /no such module/);
  });

  test("does not take it for care when a client stops that never goes on", async () => {
    const { marks } = await grade(
      plain("origin-as-resource"),
      "--scenario",
      "wrong-iss",
      ...PATIENT,
    );
    assert.deepEqual(marks, { "wrong-iss": "not_reached" });
  });

  test("stops a client that hangs, and what it started", async (t) => {
    const folder = await scratchFolder();
    t.after(() => removeFolder(folder));
    const file = path.join(folder, "pid");
    const { status, scenarios } = await grade(
      ["sh", "-c", `sleep 600 & echo $! > ${file}; wait`],
      "--timeout",
      "1s",
    );
    assert.equal(status, 1);
    assert.ok(scenarios[0].findings.some(({ name }) => name === "hang"));
    assert.match(scenarios[1].summary, /hung before it had signed in/);
    const pid = (await readFile(file, "utf8")).trim();
    await eventually(async () => {
      const state = await readFile(`/proc/${pid}/stat`, "utf8").catch(() => ") Z");
      assert.match(state, /\) Z/);
    });
  });

  test("warns of a client that does its work and does not exit", async () => {
    const { marks, scenarios } = await grade(
      plain("never-exits"),
      "--scenario",
      "sign-in",
      "--timeout",
      "20s",
    );
    assert.deepEqual(
      [marks, scenarios[0].summary],
      [{ "sign-in": "warned" }, "It did not exit, and was stopped."],
    );
  });

  test("writes JUnit, with a failure and a skip", async () => {
    const flags = ["sign-in", "wrong-state"].flatMap((name) => ["--scenario", name]);
    const { stdout } = await runCli(["grade", "--junit", "-", ...flags, "--", "true"]);
    assert.match(stdout, /^<\?xml[^]*tests="2" failures="1" errors="0" skipped="1"/);
    assert.match(
      stdout,
      /name="sign-in">\s*<failure message="The client sent no request.">[^]*rule:/,
    );
    assert.match(stdout, /name="wrong-state">\s*<skipped/);
  });

  test("names a command that is not there, a scenario that is not, and a setting that cannot be", async () => {
    for (const [args, status, message] of [
      [["--", "no-such-client"], 1, /Cannot run no-such-client/],
      [["--scenario", "wrong-is", "--", "true"], 2, /wrong-iss/],
      [["--set", "ANTEROOM_LISTEN=0.0.0.0", "--", "true"], 1, /on loopback/],
    ]) {
      const result = await runCli(["grade", ...args]);
      assert.equal(result.status, status);
      assert.match(result.stderr, message);
    }
  });
});
