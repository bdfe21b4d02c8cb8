// The wheel's pytest plugin.

import assert from "node:assert/strict";
import { describe, test } from "node:test";

import { stopsAnswering, useProject } from "./project.js";

describe("the pytest plugin", () => {
  const project = useProject(async (project) => {
    await project.installWheel();
    project.copy("tests/packages/suites");
  });
  const pytest = ["python", "-m", "pytest", "--strict-markers", "--tb=line"];

  test("does what it offers, whatever the environment sets", async () => {
    await project.succeed([...pytest, "test_plugin.py"], { OAUTH_DCR_MODE: "off" });
  });

  test("shows a failing test's refusals, and no earlier test's", async () => {
    const { output } = await project.run([...pytest, "--tb=short", "test_refused.py"]);
    assert.match(output, /2 failed, 1 passed/);
    for (const client of ["own-client", "later-client"]) {
      assert.match(
        output,
        new RegExp(`Anteroom refused -+\\s+.*GET /authorize.*${client}[^]*fix:`),
      );
    }
    assert.doesNotMatch(output, /earlier-client/);
  });

  test("a server that nobody stops ends with its tests", async () => {
    await stopsAnswering((await project.succeed(["python", "forgetful.py"])).trim());
  });

  test("a server ends when its tests are killed", async () => {
    const tests = project.spawn(["python", "forgetful.py", "hang"]);
    const issuer = await tests.firstLine();
    assert.equal((await fetch(issuer)).status, 200);
    tests.kill("SIGKILL");
    await stopsAnswering(issuer);
  });
});
