import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { test } from "node:test";
import { promisify } from "node:util";

import { startAnteroom } from "../../support/anteroom.js";
import { freePort } from "../../support/loopback.js";
import { PYTHON, startPythonServer } from "./python.js";

test("fastmcp's HTTP+SSE client calls a tool of its server through a gateway", async (t) => {
  const anteroom = await startAnteroom();
  t.after(anteroom.stop);
  const PORT = await freePort();
  await startPythonServer(t, ["sse.py", "serve"], { PORT });
  await anteroom.cli("gateway", "add", "old", `http://127.0.0.1:${PORT}/sse`);

  const url = `${anteroom.issuer}/gateway/old`;
  const { access_token } = await anteroom.cli("token", "--resource", url);
  const { stdout } = await promisify(execFile)(PYTHON, ["sse.py", url, access_token], {
    cwd: import.meta.dirname,
  });
  assert.equal(stdout.trim(), "read");
});
