// What it costs to have the window open.

import { readdir, readFile } from "node:fs/promises";
import { setTimeout as sleep } from "node:timers/promises";

import { openWindow } from "../../tests/window/support/window.js";

/** Megabytes of a process and its descendants. A page that several share counts in part (PSS). */
async function memoryOf(pid) {
  const rollup = await readFile(`/proc/${pid}/smaps_rollup`, "utf8");
  let megabytes = /^Pss:\s+(\d+)/m.exec(rollup)[1] / 1024;
  for (const thread of await readdir(`/proc/${pid}/task`)) {
    const children = await readFile(`/proc/${pid}/task/${thread}/children`, "utf8").catch(() => "");
    for (const child of children.match(/\d+/g) ?? []) megabytes += await memoryOf(child);
  }
  return megabytes;
}

/** The time includes starting the driver and asking it, so it is an upper bound. */
export async function launch(desktop, settings, program) {
  const started = performance.now();
  const window = await openWindow(desktop, settings, program);
  await window.sees(/MCP URL/);
  const milliseconds = performance.now() - started;
  await sleep(2000);
  const megabytes = await memoryOf(window.pid);
  await window.close();
  return { milliseconds, megabytes };
}
