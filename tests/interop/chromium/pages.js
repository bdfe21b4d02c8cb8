import { after, before } from "node:test";

import { launchChromium, openPage } from "../../support/chromium.js";

/** Gives the enclosing suite a Chromium. Returns a function that opens a page for a test. */
export function useChromium() {
  let browser;
  before(async () => (browser = await launchChromium()));
  after(() => browser?.close());
  return (t, options) => openPage(t, browser, options);
}

export function pickUser(page, user) {
  return page.getByRole("button", { name: user }).click();
}

export function press(page, name) {
  return page.getByRole("button", { name, exact: true }).click();
}
