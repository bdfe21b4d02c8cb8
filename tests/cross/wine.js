// A new Windows installation under Wine, which has Node.js and Anteroom's command line.

import { execFile } from "node:child_process";
import { mkdir, writeFile } from "node:fs/promises";
import path from "node:path";
import { after, before } from "node:test";
import { promisify } from "node:util";

import {
  builtProgram,
  environment,
  removeFolder,
  scratchFolder,
  targetFolder,
} from "../support/programs.js";

export const windowsPath = (file) => `Z:${file.replaceAll("/", "\\")}`;

/** Gives the enclosing suite a Wine. The returned object is filled before its first test. */
export function useWine() {
  const wine = {
    /** Runs a Linux command that has to succeed, and returns its output. */
    async run([program, ...args], { env, cwd = wine.folder } = {}) {
      const options = { cwd, env: environment({ ...wine.env, ...env }) };
      return (await promisify(execFile)(program, args, options)).stdout;
    },
  };

  before(async () => {
    wine.folder = await scratchFolder();
    const WINEPREFIX = path.join(wine.folder, "prefix");
    wine.env = {
      WINEPREFIX,
      WINEDEBUG: "-all",
      // Or Wine would offer to download .NET and a browser engine.
      WINEDLLOVERRIDES: "mscoree,mshtml=;winemenubuilder.exe=d",
      WINEPATH: windowsPath(path.join(targetFolder, "tools/node-windows")),
      LC_ALL: "C.UTF-8",
    };
    await mkdir(WINEPREFIX);
    // Wine's own processes stay from here on, so that none holds a later command's output open.
    await wine.run([
      "sh",
      "-c",
      "(wineserver --persistent; wine winecfg -v win10) >/dev/null 2>&1",
    ]);
    const library = path.join(WINEPREFIX, "drive_c/windows/system32/bcryptprimitives.dll");
    const source = path.join(import.meta.dirname, "bcryptprimitives.c");
    await wine.run(["x86_64-w64-mingw32-gcc", "-shared", "-o", library, source]);

    const built = builtProgram("x86_64-pc-windows-gnu/debug", "anteroom.exe");
    wine.program = path.join(wine.folder, "anteroom");
    await writeFile(wine.program, `#!/bin/sh\nexec wine '${built}' "$@"\n`, { mode: 0o755 });
  });

  after(async () => {
    await wine.run(["sh", "-c", "wineserver --kill; wineserver --wait"]);
    await removeFolder(wine.folder);
  });
  return wine;
}
