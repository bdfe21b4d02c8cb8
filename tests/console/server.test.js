import assert from "node:assert/strict";
import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { get } from "node:https";
import { describe, test } from "node:test";

import { addClient, lists, openConsole, shows } from "./console.js";

const CONFIG = `[settings]
OAUTH_CIMD_ALLOW_PRIVILEGED_SCOPES = true

[[users]]
id = "dana"
`;

describe("the config file", () => {
  test("is exported without secrets, and changes nothing when it is read back", async (t) => {
    const { server, operator } = await openConsole(t, "server");
    const { client_id, client_secret } = await addClient(server);
    const { name, text } = await operator.download(() => operator.press("Export what is here"));
    assert.equal(name, "anteroom.toml");
    assert.ok(text.includes(client_id) && !text.includes(client_secret));

    await operator.press("Start from what is here");
    await shows(operator.result, "Everything is as this file declares.");
    assert.equal(await operator.field("Config file").inputValue(), text);
  });

  test("is checked as it is typed, and applied after its risks are named", async (t) => {
    const { admin, page, operator } = await openConsole(t, "server");
    await operator.fill({ "Config file": CONFIG.replace("id =", "idd =") });
    await shows(operator.result.getByRole("alert"), "Line 5", "idd");
    assert.ok(await page.getByRole("button", { name: "Apply the file" }).isDisabled());

    const [chooser] = await Promise.all([
      page.waitForEvent("filechooser"),
      operator.press("Open a file"),
    ]);
    await chooser.setFiles({ name: "a.toml", mimeType: "text/plain", buffer: Buffer.from(CONFIG) });
    await shows(operator.result, "would make 2 changes", "id: dana");
    await operator.press("Apply the file");
    await shows(operator.dialog, "can ask users for the privileged scopes");
    await operator.submit("Apply");
    await shows(operator.result, "Everything is as this file declares.");
    assert.equal((await admin("list_users")).at(-1).id, "dana");
  });
});

describe("https", () => {
  test("is turned on, and the CA that it names vouches for the server", async (t) => {
    const { server, page, operator } = await openConsole(t, "server/https");
    await operator.press("Turn https on");
    await shows(operator.dialog, "The issuer becomes https://");
    await operator.submit("Turn on");

    const file = await operator.copy("Copy certificate's path");
    await operator.tab("Node.js");
    await shows(page.getByRole("tabpanel"), `NODE_EXTRA_CA_CERTS=${file}`);
    const issuer = await operator.copy("Copy https issuer");
    const request = get(`${issuer}/healthz`, { ca: await readFile(file), agent: false });
    const [response] = await once(request, "response");
    assert.equal(response.resume().statusCode, 200);

    await operator.press("Turn https off");
    await operator.submit("Turn off");
    assert.ok((await fetch(`${server.issuer}/healthz`)).ok);
  });
});

describe("backups", () => {
  test("are made, and restored with a way back", async (t) => {
    const { admin, operator } = await openConsole(t, "server/backups");
    const users = async () => (await admin("list_users")).map(({ id }) => id);
    await operator.press("Make a backup");
    await operator.press("Back up");
    await shows(operator.dialog, "holds no secret");
    await operator.submit("Done");
    await admin("remove_user", { id: "bob" });

    await operator.press("Restore");
    await shows(operator.dialog, "replace those that are here");
    await operator.press("Restore", operator.dialog);
    await shows(operator.dialog, "The backup is restored");
    const undo = await operator.copy("Copy path", operator.dialog);
    await operator.submit("Done");
    assert.deepEqual(await users(), ["alice", "bob"]);
    await lists(operator.rows, ["before-restore", "anteroom-"]);

    await operator.press("Restore another file");
    await operator.fill({ "Path of the backup": `${undo}.missing` });
    await operator.press("Restore", operator.dialog);
    await shows(operator.dialog.getByRole("alert"), ".missing");
    await operator.fill({ "Path of the backup": undo });
    await operator.press("Restore", operator.dialog);
    await shows(operator.dialog, "The backup is restored");
    assert.deepEqual(await users(), ["alice"]);
  });

  test("are not offered by an ephemeral server", async (t) => {
    const { page } = await openConsole(t, "server/backups", { args: ["--ephemeral"] });
    await shows(page.getByRole("main"), "Nothing to back up");
  });
});
