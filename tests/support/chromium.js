import { existsSync } from "node:fs";
import path from "node:path";

import { chromium } from "playwright-core";

import { PATIENCE_MS } from "./eventually.js";

const NAMES = ["chromium", "chromium-browser", "google-chrome"];

function findChromium() {
  const folders = process.env.PATH.split(path.delimiter);
  const candidates = NAMES.flatMap((name) => folders.map((folder) => path.join(folder, name)));
  const found = process.env.CHROMIUM ?? candidates.find(existsSync);
  if (!found)
    throw new Error(`none of ${NAMES.join(", ")} is on PATH: install one, or set CHROMIUM`);
  return found;
}

/** A headless Playwright `Browser` that can reach nothing but loopback. */
export function launchChromium() {
  return chromium.launch({
    executablePath: findChromium(),
    args: [
      "--disable-background-networking",
      "--disable-component-update",
      "--disable-gpu",
      "--disable-quic",
      "--disable-sync",
      "--no-first-run",
      "--no-proxy-server",
      "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1",
    ],
  });
}

/**
 * A page with cookies of its own, closed when the test `t` ends. `problems` collects uncaught
 * exceptions and whatever the page logs as an error, which includes CSP and CORS violations.
 */
export async function openPage(t, browser, options) {
  const context = await browser.newContext(options);
  t.after(() => context.close());
  context.setDefaultTimeout(PATIENCE_MS);
  const page = await context.newPage();
  const problems = [];
  page.on("pageerror", (error) => problems.push(error.message));
  page.on("console", (message) => message.type() === "error" && problems.push(message.text()));
  return { page, problems };
}
