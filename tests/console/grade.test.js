import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { test } from "node:test";

import { node } from "../interop/grade/grade.js";
import { lists, openConsole, shows } from "./console.js";

test("a client is graded in one sitting, at one URL", async (t) => {
  const { page, operator } = await openConsole(t, "faults/grade");
  await operator.press("Start grading");
  const url = await operator.copy("Copy MCP URL");
  const [program, ...args] = node("plain-client.js", "never-steps-up", url);
  const connect = () => new Promise((resolve) => execFile(program, args, resolve));
  const main = page.getByRole("main");

  await shows(main, /Scenario 1 of \d+: sign-in/, "Add the URL to your client");
  await connect();
  await shows(main, "Have it call add_note");
  await operator.press("Next scenario");
  await shows(main, "step-up", "Reconnect now");
  await connect();
  await operator.press("Stop");

  const verdicts = page.getByRole("list", { name: "Verdicts" });
  await shows(main, /1 passed, 1 warned, 0 failed, \d+ not reached/);
  await verdicts.getByRole("button", { name: /Warning step-up/ }).click();
  await shows(verdicts, "It got a 403, and began no new sign-in.");
  await lists(page.getByRole("list", { name: "Evidence" }), ["POST /mcp: 403"]);
  const { text } = await operator.download(() => operator.press("JUnit report"));
  assert.match(text, /name="anteroom grade"/);
});
