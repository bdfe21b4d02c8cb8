// Records a data folder of today's format, with what it holds: node tests/formats/record.js N
// Run it once for each released format. The secrets in the result guard nothing.

import { copyFile, mkdir, writeFile } from "node:fs/promises";
import path from "node:path";
import { setTimeout } from "node:timers/promises";

import { startAnteroom } from "../support/anteroom.js";
import { startDocumentHost } from "../support/document-host.js";
import { register, signIn } from "../support/oauth.js";
import { removeFolder, scratchFolder } from "../support/programs.js";
import { setScene } from "../support/scene.js";

const FOR_EVER = "3650d";

const target = path.join(import.meta.dirname, process.argv[2]);
await mkdir(target);
const [data, host] = [await scratchFolder(), await startDocumentHost()];
const server = await startAnteroom({ data, env: host.env });
const { admin, cli } = server;

for (const name of ["ACCESS_TOKEN_TTL", "REFRESH_TOKEN_TTL", "DCR_UNUSED_TTL"]) {
  await cli("setting", "set", `OAUTH_${name}`, FOR_EVER);
}
await cli("scope", "add", "files:read", "--tier", "read");
await cli("gateway", "add", "files", "http://localhost:3000/mcp", "--tool", "save=mcp:write");
await cli("issuer", "add", "https://ci.test", "--for", "workload", "--subject", "repo:acme/*");
const { changed } = await setScene(server, host);

const robot = await cli("client", "add", "--name", "Robot", "--grant", "client_credentials");
await cli("client", "edit", robot.client_id, "--claim", "tenant=acme");
await cli("user", "edit", "bob", "--subject", "auth0|123", "--claim", 'roles=["admin"]');
const rotated = await cli("client", "rotate", robot.client_id, "--overlap", FOR_EVER);
const registered = await register(server, { token_endpoint_auth_method: "client_secret_basic" });
const tokens = await signIn(server, registered, { scope: "mcp:read" });
const initial = await admin("add_initial_token", { label: "Kept", lifetime: FOR_EVER });
await cli("snapshot", "pin", changed);
await cli("key", "rotate");
await cli("setting", "set", "ANTEROOM_TLS", "true");
await cli("setting", "unset", "ANTEROOM_TLS");

// Flows that are going to stop have to do so before they are listed.
await setTimeout(16_000);

const listings = [];
for (const [operation, args = {}] of [
  ...["clients", "grants", "consents", "flows", "events", "audit"].map((what) => [
    `list_${what}`,
    { query: {} },
  ]),
  ...["users", "scopes", "keys", "local_documents", "issuers", "pins"].map((what) => [
    `list_${what}`,
  ]),
  ["list_snapshots", { url: changed }],
]) {
  listings.push({ operation, args, result: await admin(operation, args) });
}
const config = await admin("export_config");
await Promise.all([server.stop(), host.stop()]);

for (const name of ["anteroom.db", "secrets.json", "ca.pem"]) {
  await copyFile(path.join(data, name), path.join(target, name));
}
const expected = { robot, rotated, registered, tokens, initial, config, listings };
await writeFile(path.join(target, "expected.json"), JSON.stringify(expected) + "\n");
await removeFolder(data);
