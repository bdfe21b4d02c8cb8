// Whatever a client sends is shown as text, and reads as it is.

import assert from "node:assert/strict";
import { describe, test } from "node:test";

import { authorizationRequest, register, signIn } from "../support/oauth.js";
import { Person } from "../support/person.js";
import { openConsole, shows } from "./console.js";
import { settled } from "./tour.js";

const MARKUP = '<img id="injected" src="x">';
/** With a right-to-left override, an escape, a zero-width space and an invisible tag. */
const TEXT = `${MARKUP}\u202egnp.exe\u001b[2J\u200b\u{e0041}`;

/** Runs in the page. */
function deceptions() {
  const titles = [...document.querySelectorAll("[title]")].map((element) => element.title);
  const lines = [document.body.innerText, ...titles].flatMap((text) => text.split(/[\n\t]/));
  return [
    ...[...document.querySelectorAll("#injected")].map((element) => element.outerHTML),
    ...lines.filter((line) => /[\p{Cc}\p{Bidi_Control}\u200b\u{e0041}]/u.test(line)),
  ];
}

async function assertPlain(page, place) {
  await settled(page);
  assert.deepEqual(await page.evaluate(deceptions), [], place);
}

/** Opens every row of a view, and every tab and disclosure of its details. */
async function unfold({ page, operator }, view) {
  await operator.go(view);
  await operator.rows.first().waitFor();
  await assertPlain(page, view);
  const folded = operator.pane.locator("li > div > [aria-expanded=false], :not([open]) > summary");
  for (const row of await operator.rows.all()) {
    await row.click({ position: { x: 6, y: 6 } });
    await settled(page);
    for (const tab of [undefined, ...(await operator.pane.getByRole("tab").all())]) {
      await tab?.click();
      await settled(page);
      while (await folded.count()) await folded.first().dispatchEvent("click");
      await assertPlain(page, view);
    }
  }
}

describe("text from clients", () => {
  const members = { client_name: TEXT, software_id: TEXT, contacts: [TEXT], [TEXT]: TEXT };

  test("stays text wherever a registration or a request is shown", async (t) => {
    const stage = await openConsole(t, "clients");
    const { server, page, operator } = stage;
    const redirect_uris = ["https://app.example/callback"];
    const client = await register(server, { ...members, redirect_uris });
    await signIn(server, client, { state: TEXT, login_hint: TEXT });
    for (const name of ["redirect_uri", "scope", "resource", "client_id"]) {
      await new Person().open(authorizationRequest(server, client, { [name]: TEXT }).url);
    }
    await server.event((event) => event.reason === "client.unknown");

    await shows(operator.rows, MARKUP);
    for (const view of ["clients", "activity", "tokens", "tokens/consents", "audit"]) {
      await unfold(stage, view);
    }
    await page.goto(authorizationRequest(server, client, { redirect_uri: TEXT }).url);
    await shows(page.getByRole("main"), MARKUP);
    await assertPlain(page, "the error page");
  });

  test("stays text wherever a document is shown", async (t) => {
    const stage = await openConsole(t, "documents", { documents: true });
    const { server, admin, host, operator } = stage;
    await signIn(server, { client_id: host.publish("/c.json", members) });
    const redirect_uris = ["http://127.0.0.1/callback", `https://app.example/${TEXT}`];
    const url = host.publish("/c.json", { ...members, [TEXT]: [TEXT], redirect_uris });
    await admin("refresh_document", { url });
    await admin("refresh_document", { url: host.serve("/broken.json", TEXT) });

    await shows(operator.row("/c.json"), MARKUP);
    for (const view of ["documents", "clients"]) await unfold(stage, view);
    await operator.go("documents");
    await operator.open("/broken.json");
    await shows(operator.pane, String.raw`${MARKUP}\u202egnp.exe\u001b[2J\u200b\udb40\udc41`);
  });

  test("becomes a link only if it is on the web, and then opens elsewhere", async (t) => {
    const { server, operator } = await openConsole(t, "clients");
    await register(server, { client_uri: "https://app.example/", tos_uri: "javascript:alert(1)" });
    await operator.open("Registered client");
    await shows(operator.pane, "https://app.example/");
    const links = await operator.pane
      .getByRole("link")
      .evaluateAll((links) => links.map(({ href, target, rel }) => [href, target, rel]));
    assert.deepEqual(links, [["https://app.example/", "_blank", "noopener noreferrer"]]);
  });
});
