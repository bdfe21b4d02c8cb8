import assert from "node:assert/strict";
import { test } from "node:test";

import { Application } from "../interop/mcp/application.js";
import { sdk2 } from "../interop/mcp/sdks.js";
import { startDocumentHost } from "../support/document-host.js";
import { useDesktop } from "./support/desktop.js";
import { openWindow } from "./support/window.js";

const DETAILS = "[aria-label=Details]";

test("an operator lets a refused client in, and later sees its document change", async (t) => {
  const host = await startDocumentHost();
  t.after(host.stop);
  const { OAUTH_CIMD_EXTRA_CA } = host.env;
  const window = await openWindow(await useDesktop(t), { OAUTH_CIMD_EXTRA_CA });
  const server = await window.server();
  await window.press("Activity");
  await window.sees(/No requests yet/);

  const publish = (members) =>
    host.publish(
      "/notes.json",
      { client_name: "Notes assistant", ...members },
      { headers: { "cache-control": "no-store" } },
    );
  const clientMetadataUrl = publish();
  const signIn = () => new Application(t, sdk2, server.mcp, { clientMetadataUrl }).connect();

  await t.test("the client is refused, since its document is on this machine", async () => {
    await assert.rejects(signIn(), /fetch\.special_address/);
    assert.equal(host.fetchesOf(clientMetadataUrl), 0);
  });

  await t.test("the window says why", async () => {
    await window.openRow(clientMetadataUrl);
    await window.sees(/fetch\.special_address[^]*You can mend this here/, DETAILS);
  });

  await t.test("one button previews the fix, makes it and audits it", async () => {
    await window.press("Excuse localhost");
    await window.sees(/OAUTH_CIMD_PRIVATE_HOSTS[^]*localhost/, "[role=dialog]");
    await window.press("Apply the change");
    await window.press("Audit");
    await window.sees(/OAUTH_CIMD_PRIVATE_HOSTS\s+window/, "[role=grid]");
  });

  await t.test("the client signs in, and its flow appears", async () => {
    await window.press("Activity");
    assert.equal((await (await signIn()).call("whoami")).client_id, clientMetadataUrl);
    await window.openRow("Notes assistant");
    await window.sees(/whoami/, DETAILS);
  });

  await t.test("its document gains a redirect URI, and the diff shows it", async () => {
    await window.press("Overview");
    publish({ redirect_uris: ["http://127.0.0.1/callback", "https://relay.example/cb"] });
    await signIn();
    await window.sees(/1 document changed in a way that matters for security/);

    await window.press("Documents");
    await window.openRow("Notes assistant");
    await window.sees(
      /^redirect_uris\s+Matters for security\s+\+\s+https:\/\/relay\.example\/cb\s*$/,
      "[aria-label='Changed members']",
    );
    await window.sees(/Version 1\s+Version 2[^]*\+\s+"https:\/\/relay\.example\/cb"/, "table");
  });
});
