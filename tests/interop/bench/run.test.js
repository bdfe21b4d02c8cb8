import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { writeFile } from "node:fs/promises";
import path from "node:path";
import { test } from "node:test";
import { promisify } from "node:util";

import { runCli, startAnteroom } from "../../support/anteroom.js";
import { environment, removeFolder, scratchFolder } from "../../support/programs.js";
import { startStateless } from "./open-servers.js";

const CALL_TOOL = path.join(import.meta.dirname, "call-tool.js");
const NO_EXTRA_CA = { NODE_EXTRA_CA_CERTS: undefined };

async function callUnderRun(flags, ...call) {
  const command = ["run", ...flags, "--", process.execPath, CALL_TOOL, ...call];
  const { status, stdout, stderr } = await runCli(command, { env: NO_EXTRA_CA });
  assert.equal(status, 0, stderr);
  return JSON.parse(stdout);
}

test("under anteroom run, an SDK client signs in with no page, and the server ends", async () => {
  const { url, answer, consents } = await callUnderRun([], "whoami");
  assert.deepEqual([answer.subject, consents], ["alice", 0]);
  await assert.rejects(fetch(url));
});

test("anteroom run fails as its client does", async () => {
  const ran = await runCli(["run", "--", process.execPath, CALL_TOOL, "no_such_tool"]);
  assert.equal(ran.status, 1);
  assert.match(ran.stderr, /not found/);
});

test("under anteroom run --tls, it reaches a config file's gateway by https", async (t) => {
  const folder = await scratchFolder();
  t.after(() => removeFolder(folder));
  const config = path.join(folder, "anteroom.toml");
  const upstream = await startStateless(t);
  await writeFile(config, `[[gateways]]\nname = "files"\nurl = "${upstream.url}"\n`);

  const { url, answer } = await callUnderRun(
    ["--tls", "--config", config],
    "read",
    "/gateway/files",
  );
  assert.match(url, /^https:/);
  assert.equal(answer, "read");
});

test("with serve --tls, an SDK client signs in and consents once it trusts the CA", async (t) => {
  const anteroom = await startAnteroom({ args: ["--tls"] });
  t.after(anteroom.stop);
  assert.match(anteroom.issuer, /^https:\/\/localhost:/);
  const call = (trust) =>
    promisify(execFile)(process.execPath, [CALL_TOOL, "whoami"], {
      env: environment({ ANTEROOM_MCP: anteroom.mcp, ...trust }),
    });
  await assert.rejects(call(NO_EXTRA_CA), /certificate/);

  const { local_authority } = await anteroom.admin("status");
  const { stdout } = await call({ NODE_EXTRA_CA_CERTS: local_authority.file });
  const { answer, consents } = JSON.parse(stdout);
  assert.deepEqual([answer.subject, consents], ["alice", 1]);
});
