// Someone at a browser, without the browser: keeps cookies, reads pages and presses buttons.

import assert from "node:assert/strict";

import { parse } from "node-html-parser";
import { CookieJar } from "tough-cookie";

export class Person {
  #cookies = new CookieJar();
  /** The text of every consent page that this person has answered. */
  consents = [];

  constructor(user = "alice") {
    this.user = user;
  }

  /**
   * Opens an authorization URL, signs in and answers the consent page, as far as the server asks.
   * Returns the URL that the server then redirects to, without visiting it.
   */
  async authorize(url, answer) {
    const page = await this.answer(url, answer);
    return (
      page.leavesTo ?? assert.fail(`stopped at a page with status ${page.status}:\n${page.text}`)
    );
  }

  /** The same, but returns the page or the redirect at which it ends. */
  async answer(url, answer = "Allow") {
    let page = await this.open(url);
    if (page.form("/authorize/sign-in")) {
      page = await this.#press(
        page,
        "/authorize/sign-in",
        (button) => button.getAttribute("value") === this.user,
      );
    }
    if (page.form("/authorize/consent")) {
      this.consents.push(page.text);
      page = await this.#press(
        page,
        "/authorize/consent",
        (button) => button.text.trim() === answer,
      );
    }
    return page;
  }

  /** Follows redirects within the server. `leavesTo` is set if one points elsewhere. */
  async open(url, request = {}) {
    const address = new URL(url);
    const cookie = await this.#cookies.getCookieString(address.href);
    const response = await fetch(address, {
      ...request,
      redirect: "manual",
      headers: { accept: "text/html", ...(cookie && { cookie }), ...request.headers },
    });
    for (const header of response.headers.getSetCookie()) {
      await this.#cookies.setCookie(header, address.href);
    }
    const html = parse(await response.text());
    const location = response.headers.get("location");
    const target = location && new URL(location, address);
    if (target?.origin === address.origin) return this.open(target);

    const forms = html.querySelectorAll("form");
    const formsTo = (action) =>
      forms.filter((form) => new URL(form.getAttribute("action"), address).pathname === action);
    return {
      address,
      status: response.status,
      leavesTo: target,
      text: (html.querySelector("body") ?? html).structuredText,
      formsTo,
      form: (action) => formsTo(action)[0],
    };
  }

  #press(page, action, isWanted) {
    const buttons = page.formsTo(action).flatMap((form) => form.querySelectorAll("button"));
    const button = buttons.find(isWanted) ?? assert.fail(`no such button on:\n${page.text}`);
    const form = button.closest("form");
    const fields = [...form.querySelectorAll("input[name]"), button]
      .filter((field) => field.hasAttribute("name"))
      .map((field) => [field.getAttribute("name"), field.getAttribute("value") ?? ""]);
    return this.open(new URL(form.getAttribute("action"), page.address), {
      method: "POST",
      headers: { origin: page.address.origin },
      body: new URLSearchParams(fields),
    });
  }
}
