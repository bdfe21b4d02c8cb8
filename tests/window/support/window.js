// The real window, used as a person would: by what its controls say.

import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import path from "node:path";

import { adminAt } from "../../support/admin.js";
import { eventually } from "../../support/eventually.js";
import { debugProgram } from "../../support/programs.js";
import { findFrame } from "./frame.js";
import { startSession } from "./webdriver.js";

const CONTROL = "*[self::button or self::a or self::summary or @role='menuitem']";

/** While a dialog is open, only what is in it can be reached. */
const REACH = "(//*[@role='dialog'] | //body[not(.//*[@role='dialog'])])";

/** Where the window keeps its data and its preferences, unless it is told otherwise. */
export const appFolder = ({ home }) => path.join(home, ".local/share/dev.anteroom.console");

/** Ended, whether or not a parent has collected its status. */
async function hasEnded(pid) {
  const stat = await readFile(`/proc/${pid}/stat`, "utf8").catch(() => ") Z");
  return stat.includes(") Z");
}

export async function openWindow(desktop, settings, program = debugProgram("anteroom-desktop")) {
  const env = { ANTEROOM_PORT: "0", ...settings };
  const data = env.ANTEROOM_DATA ?? appFolder(desktop);
  const { send, driver } = await startSession(desktop, program, env);
  const frame = await findFrame(desktop, "--name", "^Anteroom$");
  const pid = await frame.pid();
  const ended = () => eventually(async () => assert.ok(await hasEnded(pid), "it still runs"));

  /** Finds the element anew for each attempt, since a live screen may replace it. */
  const withElement = (xpath, act) =>
    eventually(async () => {
      const found = await send("/element", { using: "xpath", value: REACH + xpath });
      return act(`/element/${Object.values(found)[0]}`);
    });
  const click = (xpath) => withElement(xpath, (element) => send(`${element}/click`, {}));

  /** Runs `work`, which may be asynchronous, in the page. */
  const evaluate = (work, ...args) =>
    send("/execute/sync", { script: `return (${work})(...arguments)`, args });

  /** Waits until the text of `selector` matches, and returns the match. */
  const sees = (pattern, selector = "body") =>
    eventually(async () => {
      const shown = await evaluate((s) => document.querySelector(s)?.innerText ?? "", selector);
      return pattern.exec(shown) ?? assert.fail(`${pattern} is not in ${selector}:\n${shown}`);
    });

  return {
    data,
    frame,
    pid,
    ended,
    evaluate,
    sees,

    press: (name) =>
      click(
        `//${CONTROL}[not(@disabled)][@aria-label="${name}" or .//text()[normalize-space()="${name}"]]`,
      ),

    tick: (label) => click(`//label[contains(., "${label}")]`),

    openRow: (containing) => click(`//*[@role='row'][contains(., "${containing}")]`),

    fill: (label, value) =>
      withElement(
        `//*[@id=//label[normalize-space()="${label}"]/@for or @aria-label="${label}"]`,
        async (element) => {
          await send(`${element}/clear`, {});
          await send(`${element}/value`, { text: value });
        },
      ),

    /** Real key presses, as `xdotool key` names them. */
    async keys(...keys) {
      await frame.focus();
      await desktop.run("xdotool", "key", ...keys);
    },

    windows: () => send("/window/handles"),

    /** The server inside the window, once it runs, as the helpers in tests/support take it. */
    async server() {
      const [issuer] = await sees(/https?:\S+/, "footer");
      const admin = adminAt((await readFile(path.join(data, "console-url"), "utf8")).trim());
      return { issuer, mcp: `${issuer}/mcp`, admin };
    },

    /** Returns when the window is gone, which may be before the program ends. */
    dismiss: () => frame.dismissWith("alt+F4"),

    async close() {
      await this.dismiss();
      await ended();
      await driver.stop();
    },
  };
}
