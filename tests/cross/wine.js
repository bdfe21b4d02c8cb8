// A new Windows installation under Wine, which has Node.js and Anteroom's command line.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdir, open, readFile, writeFile } from "node:fs/promises";
import path from "node:path";
import { after, before } from "node:test";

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
    spawn([program, ...args], { cwd = wine.folder, stdio } = {}) {
      return spawn(program, args, { cwd, stdio, env: environment(wine.env) });
    },

    /** Returns a command's output. If it fails, the error has its `code` and `output`. */
    async run(command, options) {
      // Node.js for Windows cannot write to a Linux pipe.
      const log = path.join(wine.folder, "output");
      const file = await open(log, "w");
      const stdio = ["ignore", file.fd, file.fd];
      const [code] = await once(wine.spawn(command, { ...options, stdio }), "exit");
      await file.close();
      const output = await readFile(log, "utf8");
      if (code !== 0) throw Object.assign(new Error(`${command}: ${output}`), { code, output });
      return output;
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
      npm_config_offline: "true",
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
