import assert from "node:assert/strict";
import { describe, test } from "node:test";

import { startOwnServer } from "../mcp/own-server.js";
import { useStage } from "../stage.js";
import { FAULTY_SERVERS } from "./faulty-servers.js";
import { startStateless } from "./open-servers.js";
import { runProbe } from "./probe-report.js";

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

  const probe = (...args) => runProbe(stage.anteroom, ...args);
  const signIns = ({ passes }) => passes.flatMap((name) => /^sign_in\.(.*)/.exec(name)?.[1] ?? []);

  test("passes a correct server by each mechanism, and calls no tool", async (t) => {
    const methods = new Set();
    async function around(request, answer) {
      if (request.method === "POST") {
        for (const { method } of [await request.clone().json()].flat()) methods.add(method);
      }
      return answer(request);
    }
    const report = await probe(await startOwnServer(t, stage.anteroom, { around }));
    assert.deepEqual(report.problems, { fails: {}, warns: {} });
    assert.deepEqual(signIns(report).sort(), ["cimd", "dcr", "user-defined"]);
    assert.ok(report.passes.includes("refuses.unknown_key"));
    assert.deepEqual(report.tools, ["claims"]);
    assert.deepEqual(
      [...methods],
      [
        "initialize",
        "notifications/initialized",
        "tools/list",
        "resources/list",
        "resources/templates/list",
        "prompts/list",
      ],
    );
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
