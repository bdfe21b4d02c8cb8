import assert from "node:assert/strict";
import { describe, test } from "node:test";

import { signIn } from "../support/oauth.js";
import { lists, openConsole, shows } from "./console.js";

const CALLBACK = "http://127.0.0.1/callback";
const LOCAL = { client_id: "https://draft.example/client.json", redirect_uris: [CALLBACK] };

describe("Documents", () => {
  test("shows the cache and where its lifetime came from, and evicts and refetches", async (t) => {
    const { server, host, page, operator } = await openConsole(t, "documents", { documents: true });
    await shows(page.getByRole("main"), "No documents yet");
    const url = host.publish("/c.json", {}, { headers: { "cache-control": "max-age=900" } });
    await signIn(server, { client_id: url });
    await operator.open(url);
    await shows(operator.pane, /Cached for 1[2-5]m/, "max-age=900", '"client_name"');
    await operator.tab("Response");
    await shows(operator.pane, "Accepted", "127.0.0.1", "cache-control: max-age=900");

    await operator.choose("More actions", "Evict");
    await shows(operator.pane, "Not cached");
    await operator.press("Refetch");
    await shows(operator.pane, "Cached for");
    assert.equal(host.fetchesOf(url), 2);

    host.serve("/c.json", "", { status: 503 });
    await operator.press("Refetch");
    await shows(operator.pane, "fetch.status", "503");
  });

  test("compares any two versions, with what matters for security first", async (t) => {
    const { admin, host, page, operator } = await openConsole(t, "documents", { documents: true });
    const version = (members) =>
      admin("refresh_document", { url: host.publish("/c.json", members) });
    await version({ client_name: "First" });
    await version({ client_name: "Second" });
    await operator.open("Second");
    const changes = page.getByRole("list", { name: "Changed members" }).getByRole("listitem");
    await lists(changes, ["client_name"]);

    await version({ client_name: "Third", redirect_uris: [CALLBACK, "https://relay.example/cb"] });
    await lists(changes, ["https://relay.example/cb", "Second"]);
    await shows(changes.first(), "Matters for security");
    await page.getByLabel("Version 3 against").selectOption("Version 1");
    await lists(changes, ["redirect_uris", "First"]);
    await lists(operator.pane.getByRole("table").locator("del"), ['"First"']);

    await shows(operator.rows, "Changed");
    await operator.press("Mark as seen");
    await operator.row("Changed").waitFor({ state: "detached" });
  });

  test("keeps a refused version with the check that it failed", async (t) => {
    const { admin, host, operator } = await openConsole(t, "documents", { documents: true });
    const url = host.publish("/c.json", { client_id: "https://other.example/c.json" });
    await admin("refresh_document", { url });
    await operator.open(url);
    await operator.tab("Checks");
    await shows(operator.pane, "metadata.client_id_mismatch", "https://other.example/c.json");
  });

  test("inspects a URL or pasted JSON, and records neither", async (t) => {
    const stage = await openConsole(t, "documents/inspector", { documents: true });
    const { admin, host, page, operator } = stage;
    await operator.fill({ "Document URL": host.publish("/c.json") });
    await operator.press("Inspect");
    await shows(operator.result, "would be accepted", "Fetched", CALLBACK);

    await page.getByRole("radio", { name: "Pasted JSON" }).check();
    await operator.fill({ "Document JSON": "{" });
    await shows(operator.result, "would be refused", "json.malformed");
    await operator.fill({ "Document JSON": JSON.stringify(LOCAL) });
    await shows(operator.result, "would be accepted", "metadata.no_name");
    assert.deepEqual(await admin("list_documents"), []);
  });

  test("tells a built-in stand-in from a local document, which alone can be edited", async (t) => {
    const env = { OAUTH_CIMD_OFFLINE: "true" };
    const { server, admin, operator } = await openConsole(t, "documents", { env });
    const client_id = "https://chatgpt.com/oauth/codex/client.json";
    await signIn(server, { client_id });
    await operator.open("Codex");
    await shows(operator.pane, "This stand-in is built in");
    assert.equal(await operator.pane.getByRole("link", { name: "Edit" }).count(), 0);

    await admin("save_local_document", { text: JSON.stringify({ ...LOCAL, client_id }) });
    await operator.press("Edit");
    assert.equal(
      JSON.parse(await operator.field("Document JSON").inputValue()).client_id,
      client_id,
    );
  });

  test("edits a local document, which signs in until it is removed", async (t) => {
    const { server, admin, page, operator } = await openConsole(t, "documents/local");
    await operator.press("New document");
    const faulty = JSON.stringify({ ...LOCAL, redirect_uris: [] });
    await operator.fill({ "Document JSON": faulty });
    await shows(operator.pane, "would be refused", "redirect_uri.none");
    await operator.press("Save");
    await shows(operator.pane.getByRole("alert"), "redirect");

    await operator.go("users");
    await operator.go("documents/local");
    await operator.press("New document");
    assert.equal(await operator.field("Document JSON").inputValue(), faulty);
    await operator.fill({ "Document JSON": JSON.stringify(LOCAL) });
    await operator.press("Save");
    await lists(operator.rows, [LOCAL.client_id]);
    await signIn(server, LOCAL);

    await operator.press("Remove");
    await shows(operator.dialog, "grants and consents", "really fetched");
    await operator.submit("Remove");
    await shows(page.getByRole("main"), "No local documents");
    assert.equal((await admin("list_grants", { query: {} })).total, 0);
  });
});
