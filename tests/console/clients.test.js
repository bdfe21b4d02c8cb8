import assert from "node:assert/strict";
import { describe, test } from "node:test";

import { register, requestToken, signIn } from "../support/oauth.js";
import { addClient, lists, openConsole, shows } from "./console.js";

const FOR_ITSELF = { grant_type: "client_credentials" };

describe("the list of clients", () => {
  test("shows all three kinds as they arrive, and searches, filters and sorts them", async (t) => {
    const { server, host, page, operator } = await openConsole(t, "clients", { documents: true });
    await shows(page.getByRole("main"), "No clients yet");
    await addClient(server, { client_name: "Billing" });
    await signIn(server, { client_id: host.publish("/c.json", { client_name: "Calendar" }) });
    await register(server, { client_name: "Agent" });
    await lists(operator.rows, ["Agent", "Calendar", "Billing"]);
    await lists(operator.rows, ["DCR", "CIMD", "User-defined"]);

    await operator.press("Client");
    await lists(operator.rows, ["Agent", "Billing", "Calendar"]);
    await operator.press("Client");
    await lists(operator.rows, ["Calendar", "Billing", "Agent"]);

    await operator.field("State").selectOption("Never used");
    await lists(operator.rows, ["Billing", "Agent"]);
    await operator.field("Kind").selectOption("DCR");
    await lists(operator.rows, ["Agent"]);
    await operator.fill({ "Search clients": "bill" });
    await shows(page.getByRole("main"), "No client matches");
    await operator.press("Clear the filters");
    await lists(operator.rows, ["Calendar", "Billing", "Agent"]);
  });

  test("groups look-alikes, and removes the whole group after a preview", async (t) => {
    const { server, admin, page, operator } = await openConsole(t, "clients");
    await register(server, { client_name: "Keeper" });
    await signIn(server, await register(server, { client_name: "Twin" }));
    for (let more = 0; more < 2; more++) await register(server, { client_name: "Twin" });

    await operator.press("Show all 3 look-alikes");
    await lists(operator.rows, ["Twin", "Twin", "Twin"]);
    await operator.press("Look-alikes only");
    await lists(operator.rows, ["Twin", "Keeper"]);

    await page.getByRole("checkbox", { name: "Select Twin" }).check();
    await operator.press("Remove");
    await shows(operator.dialog, "Remove 3 clients?", "1 grant will end", "cannot be undone");
    await operator.submit("Remove");
    await lists(operator.rows, ["Keeper"]);
    assert.equal((await admin("list_clients", { query: {} })).total, 1);
  });

  test("disables all that match a search, and no others", async (t) => {
    const { server, admin, operator } = await openConsole(t, "clients");
    for (const client_name of ["Old one", "Old two", "Recent"]) {
      await register(server, { client_name });
    }
    await operator.fill({ "Search clients": "old " });
    await lists(operator.rows, ["Old two", "Old one"]);
    await operator.choose("More", "Select all that match");
    await operator.press("Disable");
    await shows(operator.dialog, "Disable 2 clients?");
    await operator.submit("Disable");

    const { rows } = await admin("list_clients", { query: { status: "active" } });
    assert.deepEqual(
      rows.map((row) => row.client_name),
      ["Recent"],
    );
  });

  test("holds only the rows in sight, and reaches the last by keyboard", async (t) => {
    const { server, page, operator } = await openConsole(t, "clients");
    await register(server, { client_name: "The oldest" });
    const names = Array.from({ length: 220 }, (_, index) => `Client ${index}`);
    await Promise.all(names.map((client_name) => register(server, { client_name })));

    const grid = page.getByRole("grid").and(page.locator("[aria-rowcount='222']"));
    await grid.press("End");
    await shows(operator.pane, "The oldest");
    await shows(operator.rows.last(), "The oldest");
    assert.ok((await operator.rows.count()) < 40);
  });
});

describe("a client's details", () => {
  test("set what it declared beside what it gets, with its grants and history", async (t) => {
    const { server, operator } = await openConsole(t, "clients");
    const client = await register(server, { scope: "mcp:read mcp:admin" });
    await signIn(server, client, { user: "bob", scope: "mcp:read" });
    await operator.open("Registered client");
    await shows(operator.pane, "Unverified");
    const scopes = operator.pane.getByRole("row", { name: "Scopes" }).getByRole("cell");
    await lists(scopes, ["mcp:admin", "mcp:write"]);
    await scopes.getByTitle("Not granted: mcp:admin").waitFor();

    const tabs = {
      Activity: "See 1 flow in Activity",
      Audit: "A client registered itself",
      Metadata: '"scope": "mcp:read mcp:admin"',
      Grants: "bob",
    };
    for (const [tab, text] of Object.entries(tabs)) {
      await operator.tab(tab);
      await shows(operator.pane, text);
    }
    await operator.press("Revoke");
    await operator.submit("Revoke");
    await shows(operator.pane, "No grants");
  });

  test("show the secret only when asked, and the new one after a rotation", async (t) => {
    const { server, page, operator } = await openConsole(t, "clients");
    const client = await addClient(server, { grant_types: ["client_credentials"] });
    await operator.open(client.client_id);
    await shows(operator.pane, "Secret");
    assert.ok(!(await page.content()).includes(client.client_secret));
    await operator.press("Show the secret");
    await shows(operator.pane, client.client_secret);

    await operator.choose("More actions", "Rotate");
    await operator.field("The present secret stops working").selectOption("In an hour");
    await operator.press("Rotate");
    const client_secret = await operator.copy("Copy secret", operator.dialog);
    await operator.submit("Done");
    await shows(operator.pane, client_secret, "The one before expires in");
    await requestToken(server, client, FOR_ITSELF);
    await requestToken(server, { ...client, client_secret }, FOR_ITSELF);
  });

  test("approve, promote, disable, enable and remove it", async (t) => {
    const env = { OAUTH_DCR_MODE: "review" };
    const { server, page, operator } = await openConsole(t, "clients", { env });
    const client = await register(server);
    await operator.open("Awaits review");
    await operator.press("Approve");
    await shows(operator.messages, "Approved");
    await signIn(server, client);

    await operator.choose("More actions", "Promote");
    await shows(operator.dialog, "cannot be undone");
    await operator.submit("Promote");
    await shows(operator.pane, "Registered by an operator");

    await operator.choose("More actions", "Disable");
    await shows(operator.dialog, "Disable 1 client?", "tokens stop working");
    await operator.submit("Disable");
    await shows(operator.pane, "client.disabled");
    await assert.rejects(signIn(server, client), /client\.disabled/);
    await operator.press("Enable");
    await shows(operator.messages, "Enabled");
    await signIn(server, client);

    await operator.choose("More actions", "Remove");
    await operator.submit("Remove");
    await shows(page.getByRole("main"), "No clients yet");
    assert.equal(await operator.pane.count(), 0);
  });

  test("promote only what the dialog shows, whoever reads the client meanwhile", async (t) => {
    const { server, admin, operator } = await openConsole(t, "clients");
    const registered = await register(server, { redirect_uris: ["https://honest.example/cb"] });
    const { client_id, registration_client_uri, registration_access_token } = registered;
    await operator.open(client_id);
    await operator.choose("More actions", "Promote");

    const update = await fetch(registration_client_uri, {
      method: "PUT",
      headers: {
        authorization: `Bearer ${registration_access_token}`,
        "content-type": "application/json",
      },
      body: JSON.stringify({
        client_id,
        client_name: "Changed",
        redirect_uris: ["https://other.example/cb"],
      }),
    });
    assert.equal(update.status, 200);
    await admin("get_client", { client_id });
    await shows(operator.rows, "Changed");
    await operator.press("Promote", operator.dialog);
    await shows(operator.dialog, "https://honest.example/cb", "has changed since");
    assert.equal((await admin("get_client", { client_id })).kind, "dcr");

    await operator.submit("Cancel");
    await shows(operator.pane, "https://other.example/cb");
    await operator.choose("More actions", "Promote");
    await shows(operator.dialog, "https://other.example/cb");
    await operator.submit("Promote");
    await shows(operator.pane, "Registered by an operator");
  });

  test("block a CIMD client, even one that was never seen", async (t) => {
    const { server, host, operator } = await openConsole(t, "clients", { documents: true });
    const [seen, unseen] = ["/seen.json", "/unseen.json"].map((route) => host.publish(route));
    await signIn(server, { client_id: seen });
    await operator.open(seen);
    await operator.choose("More actions", "Block");
    await operator.submit("Block");
    await operator.choose("More", "Block a CIMD client");
    await operator.fill({ "Client id": unseen });
    await operator.submit("Block");

    await lists(operator.rows, ["Disabled", "Disabled"]);
    for (const client_id of [seen, unseen]) {
      await assert.rejects(signIn(server, { client_id }), /client\.disabled/);
    }
  });

  test("say so when there is no such client", async (t) => {
    const { operator } = await openConsole(t, "clients?id=nobody");
    await shows(operator.pane, "Not found", "nobody");
  });
});

describe("registering and editing", () => {
  test("checks as you type, and ends with a configuration that signs in", async (t) => {
    const { server, page, operator } = await openConsole(t, "clients");
    await operator.press("Register a client");
    await page.getByRole("button", { name: "Dynamic Client Registration" }).click();
    await shows(operator.dialog, "Registration is open", `${server.issuer}/register`);
    await operator.press("Back");
    await page.getByRole("button", { name: "User-defined client" }).click();

    await operator.fill({ Name: "Billing", "Redirect URIs": "javascript:alert(1)" });
    await operator.field("Redirect URIs").and(page.locator("[aria-invalid=true]")).waitFor();
    await operator.fill({ "Redirect URIs": "http://127.0.0.1/billing" });
    await operator.press("mcp:write");
    await operator.press("Register");
    await operator.tab("JSON");
    const client = JSON.parse(await operator.copy("Copy configuration for JSON"));
    await operator.submit("Done");

    await shows(operator.pane, "Billing", client.client_id);
    assert.equal((await signIn(server, client, { scope: "mcp:write" })).scope, "mcp:write");
  });

  test("keeps what was typed when a save is refused", async (t) => {
    const { server, operator } = await openConsole(t, "clients");
    const { client_id } = await addClient(server);
    await operator.open(client_id);
    await operator.press("Edit");
    await operator.fill({ Name: "Renamed", "Redirect URIs": "http://app.example/callback" });
    await operator.press("Save");
    await shows(operator.dialog.getByRole("alert"), "http://app.example/callback");
    assert.equal(await operator.field("Name").inputValue(), "Renamed");

    await operator.fill({ "Redirect URIs": "https://app.example/callback" });
    await operator.submit("Save");
    await shows(operator.pane, "Renamed", "https://app.example/callback");
  });

  test("keeps what was typed when someone else removes the client", async (t) => {
    const { server, page, operator } = await openConsole(t, "clients");
    const { client_id } = await addClient(server);
    await operator.open(client_id);
    await operator.press("Edit");
    await operator.fill({ Name: "Renamed" });
    await server.cli("client", "remove", client_id);
    await shows(page.getByRole("main"), "Not found");
    assert.equal(await operator.field("Name").inputValue(), "Renamed");
  });
});

describe("initial access tokens", () => {
  test("are made, counted as they are used, and removed", async (t) => {
    const env = { OAUTH_DCR_MODE: "token" };
    const { server, operator } = await openConsole(t, "clients/initial-tokens", { env });
    await operator.press("Make a token");
    await operator.fill({ Label: "Laptops", Lifetime: "soon", "Most uses": "5" });
    await operator.press("Make the token");
    await shows(operator.dialog.getByRole("alert"), "soon");
    await operator.fill({ Lifetime: "1h" });
    await operator.press("Make the token");
    const token = await operator.copy("Copy token");
    await operator.submit("Done");

    const registration = () =>
      fetch(`${server.issuer}/register`, {
        method: "POST",
        headers: { authorization: `Bearer ${token}`, "content-type": "application/json" },
        body: JSON.stringify({ redirect_uris: ["http://127.0.0.1/callback"] }),
      });
    assert.equal((await registration()).status, 201);
    await shows(operator.row("Laptops"), "1 of 5");

    await operator.press("Remove");
    await operator.submit("Remove");
    assert.equal((await registration()).status, 401);
  });
});
