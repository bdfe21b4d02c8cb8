import assert from "node:assert/strict";
import { createServer } from "node:http";
import { describe, test } from "node:test";

import { listenOnLoopback } from "../support/loopback.js";
import { authorizationRequest, register, signIn } from "../support/oauth.js";
import { Person } from "../support/person.js";
import { addClient, lists, openConsole, shows } from "./console.js";

/** Refusals that an operator can mend: the server's settings, and a sign-in that it refuses. */
const MENDABLE = {
  "Add this redirect URI": {
    arrange: async ({ server }) => [await addClient(server), { redirect_uri: "http://[::1]/new" }],
    preview: "http://[::1]/new",
    audited: "client.edit",
  },
  "Allow files:read": {
    arrange: async ({ server }) => [await register(server), { scope: "files:read" }],
    preview: "gains files:read",
    audited: "scope.add",
  },
  "Approve this client": {
    env: { OAUTH_DCR_MODE: "review" },
    arrange: async ({ server }) => [await register(server)],
    preview: "active",
    audited: "client.approve",
  },
  "Excuse localhost": {
    env: { OAUTH_CIMD_PRIVATE_HOSTS: undefined },
    documents: true,
    arrange: ({ host }) => [{ client_id: host.publish("/client.json") }],
    preview: "OAUTH_CIMD_PRIVATE_HOSTS",
    audited: "setting.set",
  },
};

describe("Activity", () => {
  for (const [label, { arrange, preview, audited, ...options }] of Object.entries(MENDABLE)) {
    test(`mends a refusal with “${label}”`, async (t) => {
      const stage = await openConsole(t, "activity?refused=true", options);
      const { server, admin, operator } = stage;
      const [client, parameters] = await arrange(stage);
      await assert.rejects(signIn(server, client, parameters));

      await operator.open("");
      await shows(operator.pane, label);
      assert.doesNotMatch(await operator.pane.innerText(), /anteroom (client|scope|setting)/);
      await operator.press(label);
      await shows(operator.dialog, preview);
      await operator.submit("Apply the change");

      await signIn(server, client, parameters);
      const { rows } = await admin("list_audit", { query: { search: audited } });
      assert.equal(rows[0].actor, "browser");
      await operator.press(label);
      await shows(operator.dialog, "done already");
    });
  }

  test("offers each way forward when a document is out of reach", async (t) => {
    // It hangs up on every CONNECT, so that nothing leaves this machine.
    const proxy = await listenOnLoopback(createServer());
    t.after(proxy.stop);
    const env = { OAUTH_CIMD_PROXY: `http://127.0.0.1:${proxy.port}` };
    const { server, admin, operator } = await openConsole(t, "activity?refused=true", { env });
    const client = { client_id: "https://claude.ai/oauth/claude-code-client-metadata" };
    await assert.rejects(signIn(server, client), /fetch\.proxy/);

    await operator.open("");
    await operator.press("Work offline, with built-in stand-ins");
    await shows(operator.dialog, "OAUTH_CIMD_OFFLINE");
    await operator.submit("Apply the change");
    await signIn(server, client);

    await operator.press("Turn CIMD off, so that clients register by DCR");
    await shows(operator.dialog, "OAUTH_CIMD_ENABLED");
    await operator.submit("Apply the change");
    assert.equal((await admin("status")).cimd_enabled, false);
  });

  test("gives a remedy as a command only if the server could quote it", async (t) => {
    const { server, page, operator } = await openConsole(t, "activity?refused=true");
    const parameters = { redirect_uri: "http://[::1]/new?a&b" };
    await assert.rejects(signIn(server, await addClient(server), parameters));
    await operator.open("");
    await operator.press("Add this redirect URI");
    await page.getByText("The same from a terminal").click();
    await shows(operator.dialog, "--add-redirect-uri 'http://[::1]/new?a&b'");
    await operator.submit("Cancel");

    // As a server on Windows answers.
    await page.route("**/api/preview_remedy", async (route) => {
      const preview = await (await route.fetch()).json();
      await route.fulfill({ json: { ...preview, command: "" } });
    });
    await operator.press("Add this redirect URI");
    await shows(operator.dialog, parameters.redirect_uri);
    assert.doesNotMatch(await operator.dialog.innerText(), /terminal/);
    await page.unrouteAll({ behavior: "wait" });
  });

  test("sets sent beside expected, and says what to tell the client's author", async (t) => {
    const { server, operator } = await openConsole(t, "activity");
    const client = await addClient(server);
    const request = authorizationRequest(server, client, { code_challenge_method: "plain" });
    await new Person().open(request.url);
    await operator.open(client.client_name);
    await shows(operator.pane, "pkce.method", "Sent plain Expected S256");
    assert.match(await operator.copy("Copy a message for the author"), /S256/);
  });

  test("shows each step with its checks and exchange, and no secret", async (t) => {
    const { server, page, operator } = await openConsole(t, "activity");
    await shows(page.getByRole("main"), "No requests yet");
    const client = await addClient(server);
    const tokens = await signIn(server, client, { user: "bob" });
    await operator.open(client.client_name);
    await shows(operator.pane, "as bob", /Authorization.*Sign-in.*Consent.*Token/);

    await page.getByRole("button", { name: /^Token/ }).click();
    await page.getByText("Request and response").click();
    await shows(operator.pane, "pkce", "POST /token", '"grant_type": "authorization_code"');
    const shown = await page.content();
    await operator.press("Report");
    await shows(operator.dialog, "/token");
    const report = await operator.copy("Copy the report");
    assert.ok(report.includes(client.client_id));
    for (const secret of [client.client_secret, tokens.access_token, tokens.refresh_token]) {
      assert.ok(!shown.includes(secret) && !report.includes(secret));
    }
  });

  test("filters flows by outcome, kind and text", async (t) => {
    const { server, page, operator } = await openConsole(t, "activity");
    await signIn(server, await register(server, { client_name: "Lucky" }));
    const unlucky = await addClient(server, { client_name: "Stray" });
    await assert.rejects(signIn(server, unlucky, { redirect_uri: "http://127.0.0.1/astray" }));
    await lists(operator.rows, ["Stray", "Lucky"]);

    await page.getByRole("radio", { name: "Clean" }).check();
    await lists(operator.rows, ["Lucky"]);
    await operator.field("Kind").selectOption("User-defined");
    await operator.press("Clear the filters");
    await operator.fill({ "Search activity": "redirect_uri.not_registered" });
    await lists(operator.rows, ["Stray"]);
  });

  test("holds still while paused, and catches up after", async (t) => {
    const env = { OAUTH_DCR_MODE: "review" };
    const { server, page, operator } = await openConsole(t, "activity", { env });
    await register(server, { client_name: "Early" });
    await lists(operator.rows, ["Early"]);
    await operator.press("Pause");

    await register(server, { client_name: "Late" });
    await server.event((event) => event.client_name === "Late");
    await shows(page.getByRole("navigation", { name: "Screens" }), "Clients 2");
    assert.equal(await operator.rows.count(), 1);
    await operator.press("Resume");
    await lists(operator.rows, ["Late", "Early"]);
  });
});
