import assert from "node:assert/strict";
import { describe, test } from "node:test";

import { decodeJwt } from "jose";

import { startCallback } from "../../support/callback.js";
import { authorizationRequest, register } from "../../support/oauth.js";
import { useStage } from "../stage.js";
import { pickUser, press, useChromium } from "./pages.js";

describe("Chromium on the sign-in and consent pages", () => {
  const stage = useStage();
  const newPage = useChromium();

  /** A client, by default a newly registered one, that waits at a loopback callback. */
  async function waitingClient(t, client) {
    const callback = await startCallback();
    t.after(callback.stop);
    client ??= await register(stage.anteroom);
    const parameters = { redirect_uri: callback.url, scope: "mcp:read" };
    return { callback, request: authorizationRequest(stage.anteroom, client, parameters) };
  }

  async function reachConsent(page, request, user = "alice") {
    await page.goto(request.url);
    await pickUser(page, user);
    await page.getByRole("button", { name: "Deny" }).waitFor();
  }

  async function subjectAt({ callback, request }) {
    const { access_token } = await request.redeem(await callback.next());
    return decodeJwt(access_token).sub;
  }

  test("arrives at a loopback callback with a code that works", async (t) => {
    const { anteroom, host } = stage;
    const { page, problems } = await newPage(t);
    const { callback, request } = await waitingClient(t, { client_id: host.publish("/app.json") });
    await reachConsent(page, request, "bob");

    const consent = await page.locator("body").innerText();
    for (const shown of ["Document client", "localhost", "127.0.0.1", anteroom.mcp, "mcp:read"]) {
      assert.ok(consent.includes(shown), `${shown} is missing from:\n${consent}`);
    }
    assert.deepEqual(problems, []);

    await press(page, "Allow");
    await page.getByText("Back at the client").waitFor();
    const arrival = await callback.next();
    assert.equal(arrival.searchParams.get("state"), request.state);
    assert.equal(arrival.searchParams.get("iss"), anteroom.issuer);
    assert.equal(decodeJwt((await request.redeem(arrival)).access_token).sub, "bob");
  });

  test("arrives with access_denied and no code after Deny", async (t) => {
    const { page } = await newPage(t);
    const { callback, request } = await waitingClient(t);
    await reachConsent(page, request);
    await press(page, "Deny");

    const { error, state, iss, code } = Object.fromEntries((await callback.next()).searchParams);
    assert.deepEqual(
      { error, state, iss, code },
      { error: "access_denied", state: request.state, iss: stage.anteroom.issuer, code: undefined },
    );
  });

  // Chromium holds the redirect after a form to the page's `form-action`, if it has one.
  test("is let through to an app scheme", async (t) => {
    const { page, problems } = await newPage(t);
    const redirect = "test.anteroom.app://oauth/callback";
    const client = await register(stage.anteroom, { redirect_uris: [redirect] });
    const request = authorizationRequest(stage.anteroom, client);
    await reachConsent(page, request);

    const [handedOver] = await Promise.all([
      page.waitForEvent("requestfailed", (failed) => failed.url().startsWith(redirect)),
      page.getByRole("button", { name: "Allow" }).click({ noWaitAfter: true }),
    ]);
    assert.deepEqual(problems, []);
    const { access_token } = await request.redeem(new URL(handedOver.url()));
    assert.equal(decodeJwt(access_token).client_id, client.client_id);
  });

  test("needs no JavaScript", async (t) => {
    const { page } = await newPage(t, { javaScriptEnabled: false });
    const client = await waitingClient(t);
    await reachConsent(page, client.request);
    await press(page, "Allow");
    assert.equal(await subjectAt(client), "alice");
  });

  test("finishes two sign-ins that are open in two tabs", async (t) => {
    const { page } = await newPage(t);
    const tabs = [page, await page.context().newPage()];
    const clients = [await waitingClient(t), await waitingClient(t)];
    for (const [index, tab] of tabs.entries()) await tab.goto(clients[index].request.url);
    for (const tab of tabs) await pickUser(tab, "alice");
    for (const tab of tabs) await press(tab, "Allow");

    assert.deepEqual(await Promise.all(clients.map(subjectAt)), ["alice", "alice"]);
  });

  test("shows a client's name as text, whatever markup it holds", async (t) => {
    const { page } = await newPage(t);
    const client_name = '<b id="injected">Bold</b> & "Co"';
    const { request } = await waitingClient(t, await register(stage.anteroom, { client_name }));
    await reachConsent(page, request);

    assert.ok((await page.locator("body").innerText()).includes(client_name));
    assert.equal(await page.locator("#injected").count(), 0);
  });

  test("stays on an error page that explains an unregistered redirect URI", async (t) => {
    const { page } = await newPage(t);
    const registered = "http://127.0.0.1/oauth/return";
    const client = await register(stage.anteroom, { redirect_uris: [registered] });
    const { callback, request } = await waitingClient(t, client);

    const response = await page.goto(request.url);
    assert.equal(response.status(), 400);
    assert.equal(new URL(page.url()).origin, stage.anteroom.issuer);
    const text = await page.locator("body").innerText();
    for (const shown of ["redirect_uri.not_registered", callback.url, registered]) {
      assert.ok(text.includes(shown), `${shown} is missing from:\n${text}`);
    }
  });
});
