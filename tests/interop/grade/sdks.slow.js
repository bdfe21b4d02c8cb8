// Each verdict here has been compared with the SDK's source.

import assert from "node:assert/strict";
import path from "node:path";
import { describe, test } from "node:test";

import { debugProgram, repository } from "../../support/programs.js";
import { grade, node, PATIENT } from "./grade.js";

/** They go on when code_challenge_methods_supported is absent, and keep the issuer that they found. */
const COMMON = { "no-pkce": "failed", "issuer-changed": "not_reached" };

describe("the grade of", () => {
  test("the TypeScript SDK 2.x", async () => {
    assert.deepEqual((await grade(node("sdk-client.js", "sdk2"), ...PATIENT)).marks, COMMON);
  });

  test("the TypeScript SDK 1.x, which checks no issuer and answers a 403 by refreshing", async () => {
    const { marks } = await grade(node("sdk-client.js", "sdk1"), ...PATIENT);
    const warned = ["sign-in", "step-up", "narrow-challenge"];
    const failed = ["issuer-mismatch", "wrong-iss", "no-iss", "iss-normalized", "unpromised-iss"];
    assert.deepEqual(marks, {
      ...COMMON,
      ...Object.fromEntries(warned.map((name) => [name, "warned"])),
      ...Object.fromEntries(failed.map((name) => [name, "failed"])),
    });
  });

  test("rmcp, which asks for every scope at once", async () => {
    assert.deepEqual((await grade([debugProgram("examples/rmcp-client")], ...PATIENT)).marks, {
      ...COMMON,
      "sign-in": "warned",
      "step-up": "not_reached",
      "narrow-challenge": "not_reached",
      "client-forgotten": "warned",
    });
  });

  test("the Python SDK, which waits on after a callback with another state", async () => {
    const python = path.join(repository, "examples/python/.venv/bin/python");
    const command = [python, path.join(import.meta.dirname, "python_client.py")];
    assert.deepEqual((await grade(command, "--timeout", "40s")).marks, {});
  });
});
