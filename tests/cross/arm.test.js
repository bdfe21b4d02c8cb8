// The program for Arm Linux, under QEMU.

import { writeFile } from "node:fs/promises";
import path from "node:path";
import { test } from "node:test";

import { mainJob, startStage } from "../interop/main-job.js";
import { builtProgram, removeFolder, scratchFolder } from "../support/programs.js";

test("the program for Arm runs the main job", async (t) => {
  const folder = await scratchFolder();
  t.after(() => removeFolder(folder));
  const built = builtProgram("aarch64-unknown-linux-musl/debug", "anteroom");
  const program = path.join(folder, "anteroom");
  await writeFile(program, `#!/bin/sh\nexec qemu-aarch64 '${built}' "$@"\n`, { mode: 0o755 });
  await mainJob(t, await startStage(t, { program }));
});
