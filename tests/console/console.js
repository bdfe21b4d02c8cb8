// The browser console of a real server, opened in Chromium.

import assert from "node:assert/strict";
import { after, before } from "node:test";

import { startAnteroom } from "../support/anteroom.js";
import { launchChromium, openPage } from "../support/chromium.js";
import { startDocumentHost } from "../support/document-host.js";
import { eventually } from "../support/eventually.js";

let browser;
before(async () => (browser = await launchChromium()));
after(() => browser?.close());

/** Chromium logs every answer of 400 and above, and every lost connection. */
const REFUSED_REQUEST = /^Failed to load resource/;

/**
 * Starts a server for the test `t` and opens its console at `path`. With `documents`, the server
 * may fetch from the returned `host`.
 *
 * The test fails if the page throws, violates its content security policy or requests anything
 * from another origin.
 */
export async function openConsole(t, path, options = {}) {
  const { env, args, storedPort, documents, ...pageOptions } = options;
  const host = documents ? await startDocumentHost() : undefined;
  const server = await startAnteroom({ env: { ...host?.env, ...env }, args, storedPort });
  t.after(() => Promise.all([server.stop(), host?.stop()]));

  const { page, problems } = await openPage(t, browser, {
    viewport: { width: 1280, height: 800 },
    permissions: ["clipboard-read", "clipboard-write"],
    ...pageOptions,
  });
  const origins = [server.console, server.issuer].map((url) => new URL(url).origin);
  page.on("request", (request) => {
    if (!origins.includes(new URL(request.url()).origin)) problems.push(`sent ${request.url()}`);
  });

  const operator = new Operator(page);
  await page.goto(server.console);
  await operator.go(path);
  t.after(() =>
    assert.deepEqual(
      problems.filter((text) => !REFUSED_REQUEST.test(text)),
      [],
    ),
  );
  return { server, admin: server.admin, host, page, operator };
}

/** Finds things as a person does, by their role and their name, and acts on them. */
class Operator {
  constructor(page) {
    this.page = page;
    this.dialog = page.getByRole("dialog");
    this.pane = page.getByRole("region", { name: "Details" });
    this.result = page.getByRole("region", { name: "Result" });
    this.banners = page.getByRole("status", { name: "Warnings" });
    this.messages = page.getByRole("log", { name: "Messages" });
    this.rows = page.getByRole("row").filter({ has: page.getByRole("gridcell") });
  }

  async go(path) {
    await this.page.getByRole("navigation", { name: "Screens" }).waitFor();
    await this.page.evaluate((path) => {
      location.hash = `#/${path}`;
      return new Promise(requestAnimationFrame);
    }, path);
  }

  row(text) {
    return this.rows.filter({ hasText: text });
  }

  /** Opens a row by its edge, where no control is. */
  open(text) {
    return this.row(text)
      .first()
      .click({ position: { x: 6, y: 6 } });
  }

  press(name, within = this.page) {
    const exactly = { name, exact: true };
    return within.getByRole("button", exactly).or(within.getByRole("link", exactly)).click();
  }

  /** Presses a dialog's button, and waits for the dialog to close. */
  async submit(name) {
    await this.press(name, this.dialog);
    await this.dialog.waitFor({ state: "detached" });
  }

  async choose(menu, item) {
    await this.press(menu);
    await this.page.getByRole("menuitem", { name: item }).click();
  }

  tab(name) {
    return this.page.getByRole("tab", { name, exact: true }).click();
  }

  field(name) {
    return this.page.getByLabel(name, { exact: true }).and(this.page.locator(".input"));
  }

  async fill(values) {
    for (const [name, value] of Object.entries(values)) await this.field(name).fill(value);
  }

  /** Presses a copy button, and returns what it put on the clipboard. */
  async copy(name, within) {
    await this.page.evaluate(() => navigator.clipboard.writeText(""));
    await this.press(name, within);
    return eventually(async () => {
      const text = await this.page.evaluate(() => navigator.clipboard.readText());
      return text || assert.fail("nothing was copied");
    });
  }

  /** Does `action`, and returns the name and text of the file that it saves. */
  async download(action) {
    const [file] = await Promise.all([this.page.waitForEvent("download"), action()]);
    const chunks = await (await file.createReadStream()).toArray();
    return { name: file.suggestedFilename(), text: Buffer.concat(chunks).toString() };
  }
}

/** Waits until the text of `locator` holds every one of `expected`, which are strings or patterns. */
export function shows(locator, ...expected) {
  return eventually(async () => {
    const text = (await locator.innerText()).replace(/\s+/g, " ");
    for (const part of expected) {
      const found = part instanceof RegExp ? part.test(text) : text.includes(part);
      assert.ok(found, `"${part}" is not in: ${text}`);
    }
  });
}

/** Waits until `locator` matches one element for each of `expected`, in that order. */
export function lists(locator, expected) {
  return eventually(async () => {
    const texts = await locator.allInnerTexts();
    const found = texts.map((text, index) =>
      text.includes(expected[index]) ? expected[index] : text,
    );
    assert.deepEqual(found, expected);
  });
}

export function hasFocus(locator) {
  return eventually(async () => {
    const focused = await locator.evaluate((element) => element === document.activeElement);
    assert.ok(focused, `${locator} does not have the focus`);
  });
}

/** Registers a user-defined client, and returns it with its secret. */
export function addClient({ admin }, draft) {
  const usual = { client_name: "Team portal", redirect_uris: ["http://127.0.0.1/callback"] };
  return admin("add_client", { draft: { ...usual, ...draft } });
}
