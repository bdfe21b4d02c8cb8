import assert from "node:assert/strict";
import { describe, test } from "node:test";

import { runCli } from "../../support/anteroom.js";
import { startOwnServer } from "../mcp/own-server.js";
import { useStage } from "../stage.js";
import { FAULTY_SERVERS } from "./faulty-servers.js";
import { startStateless } from "./open-servers.js";

const CLIENTS = {
  "claude-code": ["cimd", "dcr"],
  claude: ["cimd", "dcr"],
  chatgpt: ["cimd"],
  codex: ["cimd"],
  vscode: ["cimd", "dcr"],
  zed: ["cimd"],
  cursor: ["dcr"],
  "gemini-cli": ["dcr"],
  "mcp-inspector": ["dcr"],
};

describe("anteroom probe", () => {
  const stage = useStage();

  /** Runs it, and checks what holds for every run. */
  async function probe(...args) {
    const { data, cli } = stage.anteroom;
    const { status, stdout, stderr } = await runCli(["--data", data, "--json", "probe", ...args]);
    assert.ok(stdout, stderr);
    const { passed, findings, tools } = JSON.parse(stdout);
    const judged = (wanted) => findings.filter(({ verdict }) => verdict === wanted);
    const reasons = (verdict) =>
      Object.fromEntries(judged(verdict).map((found) => [found.name, found.explanation.reason]));

    assert.equal(passed, judged("failed").length === 0);
    assert.equal(status, passed ? 0 : 1);
    for (const { explanation } of [...judged("failed"), ...judged("warned")]) {
      assert.ok(explanation.rule && explanation.source && explanation.fix, explanation.reason);
    }
    for (const kept of ["client", "document", "grant", "consent"]) {
      assert.deepEqual(await cli(kept, "list"), [], `it left a ${kept} behind`);
    }
    const passes = judged("passed").map(({ name }) => name);
    return {
      problems: { fails: reasons("failed"), warns: reasons("warned") },
      passes,
      tools,
      findings,
    };
  }

  const signIns = ({ passes }) => passes.flatMap((name) => /^sign_in\.(.*)/.exec(name)?.[1] ?? []);

  test("passes a correct server by each mechanism, and calls no tool", async (t) => {
    const methods = new Set();
    async function around(request, answer) {
      if (request.method === "POST") methods.add((await request.clone().json()).method);
      return answer(request);
    }
    const report = await probe(await startOwnServer(t, stage.anteroom, { around }));
    assert.deepEqual(report.problems, { fails: {}, warns: {} });
    assert.deepEqual(signIns(report).sort(), ["cimd", "dcr", "user-defined"]);
    assert.equal(report.passes.filter((name) => name.startsWith("refuses.")).length, 7);
    assert.deepEqual(report.tools, ["claims"]);
    assert.deepEqual([...methods], ["initialize", "notifications/initialized", "tools/list"]);
  });

  for (const [client, mechanisms] of Object.entries(CLIENTS)) {
    test(`passes a correct server --as ${client}`, async (t) => {
      const report = await probe(await startOwnServer(t, stage.anteroom), "--as", client);
      const isRemote = ["claude", "chatgpt"].includes(client);
      const warns = isRemote ? { reach: "probe.out_of_reach" } : {};
      assert.deepEqual(report.problems, { fails: {}, warns });
      assert.deepEqual(signIns(report), mechanisms);
    });
  }

  for (const [mistake, { fails = {}, warns = {}, ...options }] of Object.entries(FAULTY_SERVERS)) {
    test(`catches a server that ${mistake}`, async (t) => {
      const { problems } = await probe(await startOwnServer(t, stage.anteroom, options));
      assert.deepEqual(problems, { fails, warns });
    });
  }

  test("catches a server that asks for no token, and one that has stopped", async (t) => {
    const { url, stop } = await startStateless(t);
    assert.deepEqual((await probe(url)).problems.fails, { challenge: "probe.open" });
    await stop();
    assert.deepEqual((await probe(url)).problems.fails, { challenge: "probe.unreachable" });
  });

  test("offers a server's own scope for the catalogue, and passes once it is there", async (t) => {
    const url = await startOwnServer(t, stage.anteroom, { scope: "files:read" });
    const { findings } = await probe(url);
    const { remedy } = findings.find(({ explanation }) => explanation?.remedy).explanation;
    await stage.anteroom.admin("apply_remedy", { remedy });
    assert.deepEqual((await probe(url)).problems, { fails: {}, warns: {} });
  });
});
