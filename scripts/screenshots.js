// Photographs the real window.

import assert from "node:assert/strict";
import { mkdir } from "node:fs/promises";
import path from "node:path";
import { parseArgs } from "node:util";

import { startDocumentHost } from "../tests/support/document-host.js";
import { eventually } from "../tests/support/eventually.js";
import { repository } from "../tests/support/programs.js";
import { setScene } from "../tests/support/scene.js";
import { startDesktop } from "../tests/window/support/desktop.js";
import { openWindow } from "../tests/window/support/window.js";

const USAGE = `Usage: ./x screenshots [--all FOLDER] [--size WIDTHxHEIGHT] [--port N]

Rewrites the README's pictures in docs/images.

  --all FOLDER  Instead, put every screen into FOLDER: light and dark, empty and full
  --size        The window's size (default 1280x800)
  --port        The port that the pictures show, which has to be free (default 7591)`;

const { values: flags } = parseArgs({
  options: {
    all: { type: "string" },
    size: { type: "string", default: "1280x800" },
    port: { type: "string", default: "7591" },
    help: { type: "boolean" },
  },
});

/** Runs in the window: whether for a moment nothing loads, changes or moves. */
async function isAtRest() {
  const before = document.body.innerHTML;
  await new Promise((resolve) => setTimeout(resolve, 250));
  return (
    before === document.body.innerHTML &&
    !document.querySelector("[aria-label=Loading], [aria-busy=true]") &&
    document.getAnimations().every(({ playState }) => playState !== "running")
  );
}

async function photograph(window, folder, name) {
  await eventually(async () => assert.ok(await window.evaluate(isAtRest), `${name} never rests`));
  const file = path.resolve(folder, `${name}.png`);
  await mkdir(folder, { recursive: true });
  await window.frame.photograph(file);
  console.log(file);
}

const go = (window, link) => window.evaluate((hash) => void (location.hash = hash), link);

const linksIn = (window, label) =>
  window.evaluate(
    (label) => [...document.querySelectorAll(`nav[aria-label=${label}] a`)].map((a) => a.hash),
    label,
  );

async function chooseTheme(window, theme) {
  for (;;) {
    const chosen = await window.evaluate(() => document.documentElement.dataset.theme);
    if (chosen === theme) return;
    await window.press(`Theme: ${chosen}`);
  }
}

/** Every view that the navigation leads to. A list that has rows is shown with one open too. */
async function everyScreen(window, state) {
  for (const theme of ["light", "dark"]) {
    await chooseTheme(window, theme);
    for (const screen of await linksIn(window, "Screens")) {
      await go(window, screen);
      for (const view of new Set([screen, ...(await linksIn(window, "Views"))])) {
        const name = `${state}-${theme}-${view.slice(2).replaceAll("/", "-")}`;
        await go(window, view);
        await photograph(window, flags.all, name);
        const opened = await window.evaluate(() => {
          const row = document.querySelector("[role=row][aria-selected]");
          row?.click();
          return !!row;
        });
        if (opened) await photograph(window, flags.all, `${name}-detail`);
      }
    }
  }
}

/** What the scene leaves empty. */
async function fillTestBench(window, { admin }) {
  const gateway = { name: "files", url: "http://localhost:3000/mcp", scope: "mcp:read" };
  await admin("add_gateway", { gateway: { ...gateway, tools: { save: "mcp:write" } } });
  await admin("back_up");
  await window.press("Probe");
  await window.press("Probe the sample server");
  await window.sees(/refuses\.expired/);
  await admin("add_fault", { name: "token-slow", limits: { times: 3 } });
}

/** Runs in the window: writes the scratch home folder as a shell would. */
function abbreviate(home) {
  const texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  while (texts.nextNode()) texts.currentNode.data = texts.currentNode.data.replace(home, "~");
}

async function readmePictures(window, home) {
  const folder = path.join(repository, "docs/images");
  await chooseTheme(window, "light");
  await window.press("Activity");
  await window.openRow("Team dashboard");
  await window.sees(/You can mend this here/);
  await photograph(window, folder, "activity");

  await window.press("Overview");
  await window.press("Try all three");
  await window.sees(/(It works[^]*){3}/);
  await window.evaluate(abbreviate, home);
  await photograph(window, folder, "overview");

  await chooseTheme(window, "dark");
  await window.press("Documents");
  await window.openRow("Notes assistant");
  await window.sees(/Matters for security/);
  await photograph(window, folder, "documents");
}

async function main() {
  const [desktop, host] = await Promise.all([startDesktop(), startDocumentHost()]);
  try {
    const window = await openWindow(desktop, { ...host.env, ANTEROOM_PORT: flags.port });
    await window.frame.resize(...flags.size.split("x"));
    const server = await window.server();
    if (flags.all) await everyScreen(window, "empty");
    await setScene(server, host);
    if (!flags.all) return await readmePictures(window, desktop.home);
    await fillTestBench(window, server);
    await everyScreen(window, "full");
  } finally {
    await Promise.all([desktop.stop(), host.stop()]);
  }
}

if (flags.help) console.log(USAGE);
else await main();
