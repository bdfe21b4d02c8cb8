// A window as the window manager sees it: its place, its focus and its close button.

import assert from "node:assert/strict";

import { eventually } from "../../support/eventually.js";

/** Waits until exactly one window in sight meets the criteria of `xdotool search`. */
export async function findFrame(desktop, ...criteria) {
  const xdotool = (...args) => desktop.run("xdotool", ...args);
  const inSight = () => xdotool("search", "--onlyvisible", ...criteria).catch(() => "");
  const [id] = await eventually(async () => /^\d+$/.exec(await inSight()) ?? assert.fail(criteria));

  const isFocused = async () => (await xdotool("getactivewindow").catch(() => "")) === id;
  const focus = () =>
    eventually(async () => {
      await xdotool("windowactivate", id);
      assert.ok(await isFocused());
    });

  return {
    id,
    isFocused,
    focus,
    pid: async () => Number(await xdotool("getwindowpid", id)),
    minimize: () => xdotool("windowminimize", "--sync", id),
    move: (x, y) => xdotool("windowmove", "--sync", id, x, y),
    resize: (width, height) => xdotool("windowsize", "--sync", id, width, height),

    /** Needs ImageMagick. WebDriver's own screenshots sometimes never come. */
    photograph: (file) => desktop.run("import", "-silent", "-window", id, "-strip", file),

    async bounds() {
      const lines = await xdotool("getwindowgeometry", "--shell", id);
      const [x, y, width, height] = ["X", "Y", "WIDTH", "HEIGHT"].map((name) =>
        Number(new RegExp(`^${name}=(.*)`, "m").exec(lines)[1]),
      );
      return { x, y, width, height };
    },

    /** Presses keys that dismiss this window, and waits until it is gone. */
    async dismissWith(...keys) {
      await focus();
      await xdotool("key", ...keys);
      await eventually(async () => assert.notEqual(await inSight(), id, "the window stays"));
    },
  };
}
