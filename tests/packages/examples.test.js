// The examples' own tests, run as their README says.

import assert from "node:assert/strict";
import { appendFileSync } from "node:fs";
import { describe, test } from "node:test";

import { freePort } from "../support/loopback.js";
import { useProject } from "./project.js";

describe("the TypeScript example", () => {
  const project = useProject(async (project) => {
    project.copy("examples/typescript");
    await project.installNpm();
  });

  test("passes its tests", async () => {
    assert.match(await project.succeed(["npm", "test"], { PORT: await freePort() }), /\d+ passed/);
  });

  test("shows the refusals under a test that fails", async () => {
    const failing = `test("lost", async () => {
      expect((await fetch(anteroom.issuer + "/authorize?client_id=nobody")).status).toBe(200);
    });`;
    appendFileSync(project.path("server.test.ts"), failing);
    const { status, output } = await project.run(["npm", "test"], { PORT: await freePort() });
    assert.equal(status, 1);
    assert.match(output, /FAIL .* lost[^]*Anteroom refused[^]*client\.unknown/);
  });
});

describe("the Python example", () => {
  const project = useProject(async (project) => {
    project.copy("examples/python", (file) => !file.endsWith(".venv"));
    await project.installWheel();
  });

  test("passes its tests", async () => {
    const output = await project.succeed(["python", "-m", "pytest"], { PORT: await freePort() });
    assert.match(output, /\d+ passed/);
  });
});
