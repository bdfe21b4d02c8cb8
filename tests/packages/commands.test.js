// The commands that the packages install. These tests need POSIX signals.

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { describe, test } from "node:test";

import { mainJob, startStage } from "../interop/main-job.js";
import { LAUNCHER, packageFiles, stopsAnswering, useProject } from "./project.js";

const SERVE = ["serve", "--json", "--ephemeral", "--port=0"];

const PACKAGES = {
  npm: { install: (project) => project.installNpm(), bin: "node_modules/.bin" },
  wheel: { install: (project) => project.installWheel(), bin: ".venv/bin" },
};

for (const [name, { install, bin }] of Object.entries(PACKAGES)) {
  describe(`the ${name} package`, () => {
    const project = useProject(install);

    test("runs the main job", async (t) => {
      const program = project.path(bin, "anteroom");
      await mainJob(t, await startStage(t, { program, env: project.env }));
    });

    for (const command of ["anteroom", "anteroom-oauth"]) {
      const program = `${bin}/${command}`;

      test(`${command} ends with the program's status`, async () => {
        assert.match(await project.succeed([program, "--version"]), /^anteroom \d/);
        assert.equal((await project.run([program, "no-such-command"])).status, 2);
        assert.equal((await project.run([program, "run", "sh", "-c", "exit 7"])).status, 7);
      });

      for (const [signal, status] of Object.entries({ SIGINT: 0, SIGTERM: 0, SIGKILL: null })) {
        test(`${signal} to ${command} stops the server`, async () => {
          const serving = project.spawn([program, ...SERVE]);
          const { issuer } = JSON.parse(await serving.firstLine());
          serving.kill(signal);
          assert.equal((await serving.ended).status, status);
          await stopsAnswering(issuer);
        });
      }

      test(`${command} dies by a signal that the program dies by`, async () => {
        const killed = await project.run([program, "run", "sh", "-c", "kill -KILL $PPID"]);
        assert.equal(killed.signal, "SIGKILL");
      });
    }
  });
}

describe("npx anteroom-oauth", () => {
  const project = useProject((project) => project.installNpm());

  const ways = {
    // A terminal signals the whole process group.
    "Ctrl-C": ({ pid }) => process.kill(-pid, "SIGINT"),
    SIGTERM: (npx) => npx.kill("SIGTERM"),
  };
  for (const [way, stop] of Object.entries(ways)) {
    test(`serves a token, and stops on ${way}`, async () => {
      const serving = project.spawn(["npx", "anteroom-oauth", ...SERVE]);
      const { issuer, console } = JSON.parse(await serving.firstLine());
      const token = ["npx", "anteroom-oauth", "token"];
      assert.match(await project.succeed(token, { ANTEROOM_CONSOLE: console }), /^eyJ/);
      stop(serving);
      await stopsAnswering(issuer);
    });
  }
});

describe("the npm package without its program", () => {
  const project = useProject((project) => project.installNpm(packageFiles(LAUNCHER)));
  const launcher = "node_modules/.bin/anteroom-oauth";

  test("has no install script", () => {
    const manifest = readFileSync(project.path("node_modules/anteroom-oauth/package.json"));
    assert.equal(JSON.parse(manifest).scripts, undefined);
  });

  test("names the package that is missing", async () => {
    const { status, output } = await project.run([launcher, "serve"]);
    assert.equal(status, 1);
    assert.match(
      output,
      new RegExp(`^error: .* anteroom-oauth-${process.platform}-.* not installed`),
    );
  });

  test("names a platform that it has no program for", async () => {
    writeFileSync(
      project.path("s390x.cjs"),
      'Object.defineProperty(process, "arch", { value: "s390x" })',
    );
    const { status, output } = await project.run(["node", "-r", "./s390x.cjs", launcher, "serve"]);
    assert.equal(status, 1);
    assert.match(output, /^error: .* no program for \w+-s390x, only for .*ANTEROOM_PROGRAM.*\n$/);
  });

  test("runs the program in ANTEROOM_PROGRAM, or says that it cannot", async () => {
    assert.equal(
      await project.succeed([launcher, "hello"], { ANTEROOM_PROGRAM: "echo" }),
      "hello\n",
    );
    const { status, output } = await project.run([launcher], { ANTEROOM_PROGRAM: "./absent" });
    assert.equal(status, 1);
    assert.match(output, /^error: Cannot run \.\/absent: .*ENOENT/);
  });
});
