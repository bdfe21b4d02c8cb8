// A person's account on a machine with no network: an empty home folder, and a browser.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdir, readFile, rm, writeFile } from "node:fs/promises";
import { networkInterfaces } from "node:os";
import path from "node:path";
import { createInterface } from "node:readline";
import { stripVTControlCharacters } from "node:util";

import { eventually, PATIENCE_MS } from "../support/eventually.js";
import { removeFolder, scratchFolder } from "../support/programs.js";

/** Hands the URL to the test. The rename keeps the test from reading half of it. */
const BROWSER = `#!/bin/sh
printf %s "$1" >"$HOME/opening" && mv "$HOME/opening" "$HOME/opened"
`;

export function assertOnlyLoopback() {
  assert.deepEqual(
    Object.keys(networkInterfaces()),
    ["lo"],
    "the clients may not run where there is a network: use ./x clients",
  );
}

/** The account, and every program that still runs in it, ends with the test `t`. */
export async function openAccount(t) {
  assertOnlyLoopback();
  const home = await scratchFolder();
  const bin = path.join(home, "bin");
  const browser = path.join(bin, "xdg-open");
  await mkdir(bin);
  await writeFile(browser, BROWSER, { mode: 0o755 });

  const accountEnv = {
    HOME: home,
    PATH: [bin, path.dirname(process.execPath), process.env.PATH].join(path.delimiter),
    BROWSER: browser,
    TMPDIR: path.join(home, "tmp"),
    // Without an address, a program may find the developer's session bus, and so their keychain.
    DBUS_SESSION_BUS_ADDRESS: `unix:path=${home}/no-bus`,
  };
  await mkdir(accountEnv.TMPDIR);

  const started = [];
  t.after(async () => {
    await Promise.all(started.map((program) => program.stop()));
    await removeFolder(home);
  });

  function start(command, env) {
    const child = spawn(command[0], command.slice(1), {
      cwd: home,
      env: { ...accountEnv, ...env },
      timeout: PATIENCE_MS,
    });
    let output = "";
    for (const stream of [child.stdout, child.stderr]) {
      stream.setEncoding("utf8").on("data", (text) => (output += text));
    }
    // A program that has ended is reported by its status and output, not by a broken pipe.
    child.stdin.on("error", () => {});
    const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
    const closed = once(child, "close");
    const transcript = () => `${command.join(" ")} printed:\n${stripVTControlCharacters(output)}`;
    const notify = (method, params, id) =>
      child.stdin.write(`${JSON.stringify({ jsonrpc: "2.0", id, method, params })}\n`);
    let lastId = 0;

    const program = {
      /** Waits for the end, which has to be a good one. Returns all that was printed. */
      async succeeds() {
        const [status, signal] = await closed;
        assert.ok(status === 0 && !child.killed, `ended with ${signal ?? status}: ${transcript()}`);
        return stripVTControlCharacters(output);
      },

      /** Waits for the program to open the browser, and returns the URL. */
      async opens() {
        const file = path.join(home, "opened");
        const url = await eventually(() =>
          readFile(file, "utf8").catch((error) => {
            if (child.exitCode === null && child.signalCode === null) throw error;
          }),
        );
        assert.ok(url, `no browser was opened: ${transcript()}`);
        await rm(file);
        return url;
      },

      /** With `request`, for a program that speaks JSON-RPC on its standard streams. */
      notify,

      async request(method, params) {
        const id = ++lastId;
        notify(method, params, id);
        for (let line = await lines.next(); !line.done; line = await lines.next()) {
          const message = JSON.parse(line.value);
          if (message.id !== id || message.method) continue;
          return message.result ?? assert.fail(`${method} failed: ${transcript()}`);
        }
        assert.fail(`${method} got no answer: ${transcript()}`);
      },

      async stop() {
        child.stdin.end();
        child.kill();
        await closed;
      },
    };
    started.push(program);
    return program;
  }

  return {
    start,
    run: (command, env) => start(command, env).succeeds(),

    startInTerminal(command) {
      const line = command.map((word) => `'${word.replaceAll("'", "'\\''")}'`).join(" ");
      return start(["script", "--quiet", "--return", "--command", `exec ${line}`, "/dev/null"]);
    },
  };
}
