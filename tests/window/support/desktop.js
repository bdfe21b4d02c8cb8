// A desktop session of its own: a display with a window manager, a session bus, an unlocked
// keychain and a scratch home.

import assert from "node:assert/strict";
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { copyFile, mkdir, readFile, writeFile } from "node:fs/promises";
import path from "node:path";
import { createInterface } from "node:readline";
import { promisify } from "node:util";

import { eventually } from "../../support/eventually.js";
import { environment, removeFolder, scratchFolder } from "../../support/programs.js";
import { startKeychain } from "./keychain.js";

const PROMPTER = "org.gnome.keyring.SystemPrompter.service";

/** A bus that starts the keychain's prompt on demand and nothing else, so what stops stays away. */
async function configureBus(home) {
  const services = path.join(home, "services");
  await mkdir(services);
  await copyFile(`/usr/share/dbus-1/services/${PROMPTER}`, path.join(services, PROMPTER));
  const file = path.join(home, "bus.xml");
  await writeFile(
    file,
    `<busconfig>
      <type>session</type>
      <listen>unix:dir=${home}</listen>
      <servicedir>${services}</servicedir>
      <policy context="default">
        <allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/>
      </policy>
    </busconfig>`,
  );
  return file;
}

/** Stands where the system browser would. Returns a function that lists what it was to open. */
async function installBrowser(home) {
  const opened = path.join(home, "opened");
  await mkdir(path.join(home, "bin"));
  await writeFile(opened, "");
  await writeFile(`${home}/bin/xdg-open`, `#!/bin/sh\necho "$1" >> "${opened}"\n`, { mode: 0o755 });
  return async () => (await readFile(opened, "utf8")).split("\n").filter(Boolean);
}

export async function startDesktop({ screen = "1600x1000" } = {}) {
  const home = await scratchFolder();
  const inherited = Object.entries(environment()).filter(
    ([name]) => !/^(XDG_|DBUS_|WAYLAND_|GNOME_|GTK_|GDK_|DISPLAY$)|_proxy$/i.test(name),
  );
  const env = {
    ...Object.fromEntries(inherited),
    HOME: home,
    XDG_RUNTIME_DIR: home,
    PATH: `${home}/bin${path.delimiter}${process.env.PATH}`,
    NO_AT_BRIDGE: "1",
    GSETTINGS_BACKEND: "memory",
    // There is no GPU here. This way WebKit paints on the thread that the benchmark times.
    WEBKIT_DISABLE_COMPOSITING_MODE: "1",
  };
  const children = [];

  /** Starts a program that runs until it is stopped, or the session ends. */
  function start(program, args = [], settings = {}) {
    const child = spawn(program, args, { env: { ...env, ...settings } });
    let log = "";
    child.stderr.setEncoding("utf8").on("data", (text) => (log += text));
    const lines = createInterface(child.stdout);
    const ended = once(child, "exit").then(([status, signal]) => status ?? signal);
    const terminate = () => child.kill();
    process.once("exit", terminate);
    const started = {
      child,
      /** Resolves to the exit status. */
      ended,
      log: () => log,
      firstLine: () =>
        Promise.race([
          once(lines, "line").then(([line]) => line),
          ended.then(() => assert.fail(`${program} ended:\n${log}`)),
        ]),
      async stop() {
        process.off("exit", terminate);
        terminate();
        await ended;
        // Its own children may hold the pipes open for longer.
        for (const pipe of child.stdio) pipe.destroy();
      },
    };
    children.push(started);
    return started;
  }

  /** Runs a program to its successful end, and returns its output. */
  async function run(program, ...args) {
    return (await promisify(execFile)(program, args.map(String), { env })).stdout.trim();
  }

  const display = `-displayfd 1 -screen 0 ${screen}x24 -nolisten tcp -noreset`.split(" ");
  env.DISPLAY = `:${await start("Xvfb", display).firstLine()}`;
  start("openbox", ["--sm-disable"]);
  const bus = ["--config-file", await configureBus(home), "--nofork", "--print-address"];
  env.DBUS_SESSION_BUS_ADDRESS = await start("dbus-daemon", bus).firstLine();
  await eventually(() => run("xdotool", "get_desktop"));
  // The first key ever pressed changes the keyboard's map, and Openbox misses keys while it adapts.
  await run("xdotool", "key", "shift");

  return {
    home,
    start,
    run,
    keychain: await startKeychain({ start, run }),
    openedInBrowser: await installBrowser(home),
    async stop() {
      for (const started of children.toReversed()) await started.stop();
      await removeFolder(home);
    },
  };
}

/** A desktop that lasts until the test `t` ends. */
export async function useDesktop(t) {
  const desktop = await startDesktop();
  t.after(desktop.stop);
  return desktop;
}
