import assert from "node:assert/strict";
import { execFile, spawn } from "node:child_process";
import { readFile } from "node:fs/promises";
import path from "node:path";
import { describe, test } from "node:test";
import { promisify } from "node:util";

import { eventually } from "../support/eventually.js";
import { freePort } from "../support/loopback.js";
import {
  debugProgram,
  environment,
  removeFolder,
  repository,
  scratchFolder,
} from "../support/programs.js";
import { connect } from "./mcp/application.js";
import { mechanisms } from "./mcp/mechanisms.js";
import { sdk1, sdk2 } from "./mcp/sdks.js";
import { useStage } from "./stage.js";

const examples = path.join(repository, "examples");
const SERVERS = {
  typescript: [process.execPath, "--import", "tsx", "server.ts"],
  python: [".venv/bin/python", "server.py"],
};

describe("the example server", () => {
  const stage = useStage();

  for (const [language, [program, ...args]] of Object.entries(SERVERS)) {
    test(`in ${language}`, async (t) => {
      const PORT = await freePort();
      const server = spawn(program, args, {
        cwd: path.join(examples, language),
        env: environment({ PORT, ANTEROOM_ISSUER: stage.anteroom.issuer }),
        stdio: ["ignore", "ignore", "pipe"],
      });
      t.after(() => server.kill());
      let log = "";
      server.stderr.on("data", (text) => (log += text));
      const url = `http://localhost:${PORT}/mcp`;
      await eventually(() => fetch(url).catch(() => assert.fail(`no answer:\n${log}`)));

      for (const sdk of [sdk1, sdk2]) {
        for (const { kind, prepare } of mechanisms) {
          await t.test(`greets the user of ${sdk.name} as a ${kind} client`, async (t) => {
            const app = await connect(t, sdk, url, { ...(await prepare(stage)), user: "bob" });
            assert.equal(await app.call("greet"), "Hello, bob!");
          });
        }
      }

      await t.test("passes the probe with no warning", async () => {
        const { findings } = await stage.anteroom.cli("probe", url);
        assert.deepEqual(new Set(findings.map(({ verdict }) => verdict)), new Set(["passed"]));
      });
    });
  }
});

describe("the CI recipe", () => {
  /** Runs the workflow's `anteroom run` step. `edit` changes its command. */
  async function runStep(t, edit = (command) => command) {
    const workflow = await readFile(path.join(examples, "ci/github-actions.yml"), "utf8");
    const [, command] = /- run: (anteroom run .*)/.exec(workflow);
    const folder = await scratchFolder();
    t.after(() => removeFolder(folder));
    const env = environment({
      PATH: [path.dirname(debugProgram("anteroom")), process.env.PATH].join(path.delimiter),
      PORT: await freePort(),
      JUNIT: path.join(folder, "probe.xml"),
      npm_config_update_notifier: "false",
    });
    const run = promisify(execFile)("bash", ["-c", edit(command)], { cwd: examples, env });
    const { code = 0, stdout, stderr } = await run.catch((failure) => failure);
    await eventually(() => assert.rejects(fetch(`http://localhost:${env.PORT}`), "it still runs"));
    return { code, output: stdout + stderr, junit: await readFile(env.JUNIT, "utf8") };
  }

  const inPython = (command) =>
    command.replace(/npm .*/, "python/.venv/bin/python python/server.py");

  for (const [language, edit] of Object.entries({ typescript: undefined, python: inPython })) {
    test(`passes with the server in ${language}, and stops it`, async (t) => {
      const { code, output, junit } = await runStep(t, edit);
      assert.equal(code, 0, output);
      assert.match(output, /Hello, carol!/);
      assert.match(junit, /failures="0"/);
    });
  }

  test("fails with a server that trusts another issuer", async (t) => {
    const misled = "env ANTEROOM_ISSUER=http://localhost:$PORT/other npm";
    const { code, junit } = await runStep(t, (command) => command.replace("npm", misled));
    assert.equal(code, 1);
    assert.match(junit, /<failure[^]*authorization server/);
  });
});
