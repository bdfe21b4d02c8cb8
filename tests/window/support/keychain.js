// GNOME Keyring, looked at from outside Anteroom and handled as its owner would.

import assert from "node:assert/strict";

import { eventually } from "../../support/eventually.js";
import { findFrame } from "./frame.js";

const PASSWORD = "sesame";
const SERVICE = "org.freedesktop.secrets";

export async function startKeychain(desktop) {
  const call = (destination, ...message) =>
    desktop.run("dbus-send", "--session", "--print-reply", `--dest=${destination}`, ...message);
  const isOnBus = (expected) =>
    eventually(async () => {
      const question = ["/", "org.freedesktop.DBus.NameHasOwner", `string:${SERVICE}`];
      assert.ok((await call("org.freedesktop.DBus", ...question)).endsWith(expected));
    });
  let daemon;

  const keychain = {
    async start() {
      const flags = ["--foreground", "--unlock", "--components=secrets"];
      daemon = desktop.start("gnome-keyring-daemon", flags);
      daemon.child.stdin.end(PASSWORD);
      await isOnBus(true);
    },

    async stop() {
      await daemon.stop();
      await isOnBus(false);
    },

    lock: () =>
      call(
        SERVICE,
        "/org/freedesktop/secrets",
        "org.freedesktop.Secret.Service.Lock",
        "array:objpath:/org/freedesktop/secrets/collection/login",
      ),

    /** Waits for the keychain to ask for its password. */
    async prompt() {
      const frame = await findFrame(desktop, "--class", "gcr-prompter");
      return {
        cancel: () => frame.dismissWith("Escape"),
        unlock: () => frame.dismissWith(...PASSWORD, "Return"),
      };
    },

    /** The secrets of all of Anteroom's entries, sorted. */
    async secrets() {
      const found = await desktop.run("secret-tool", "search", "--all", "service", "anteroom");
      return [...found.matchAll(/^secret = (.*)$/gm)].map(([, secret]) => secret).sort();
    },

    forgetEverything: () => desktop.run("secret-tool", "clear", "service", "anteroom"),
  };
  await keychain.start();
  return keychain;
}
