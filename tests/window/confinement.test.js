import assert from "node:assert/strict";
import { createServer } from "node:http";
import { test } from "node:test";

import { eventually } from "../support/eventually.js";
import { listenOnLoopback } from "../support/loopback.js";
import { register } from "../support/oauth.js";
import { useDesktop } from "./support/desktop.js";
import { openWindow } from "./support/window.js";

test("the webview shows the console and nothing else", async (t) => {
  const visits = [];
  const site = await listenOnLoopback(
    createServer((request, response) => response.end(String(visits.push(request.url)))),
  );
  t.after(site.stop);
  const website = `http://127.0.0.1:${site.port}/about`;
  const desktop = await useDesktop(t);
  const window = await openWindow(desktop);
  const client_name = `<img src="${website}">`;
  await register(await window.server(), { client_name, client_uri: website });

  async function browserHasOpened(...urls) {
    await eventually(async () => assert.deepEqual(await desktop.openedInBrowser(), urls));
    assert.equal(await window.evaluate(() => location.protocol), "tauri:");
    assert.equal((await window.windows()).length, 1);
    assert.deepEqual(visits, []);
  }

  await t.test("a client's name stays text, and its link opens in the browser", async () => {
    await window.press("Clients");
    await window.openRow("<img src=");
    await window.press(website);
    await browserHasOpened(website);
  });

  await t.test(
    "a navigation goes to the browser if it is to the web, or else nowhere",
    async () => {
      for (const url of [`file://${desktop.home}/opened`, "editor://callback", `${website}/more`]) {
        await window.evaluate((href) => void location.assign(href), url);
      }
      await browserHasOpened(website, `${website}/more`);
    },
  );

  await t.test("the page cannot reach the network", async () => {
    const outcome = await window.evaluate(
      (url) => fetch(url, { mode: "no-cors" }).then(String, (error) => error.name),
      website,
    );
    assert.equal(outcome, "TypeError");
    assert.deepEqual(visits, []);
  });

  await t.test("the page can use no plugin, and cannot choose where a file goes", async () => {
    const refusalOf = (...call) =>
      window.evaluate(
        (command, args) =>
          globalThis.__TAURI_INTERNALS__.invoke(command, args).then(String, JSON.stringify),
        ...call,
      );
    assert.match(await refusalOf("plugin:store|load", { path: "other.json" }), /not allowed/);
    assert.match(await refusalOf("plugin:window|set_title", { value: "Other" }), /not allowed/);
    assert.match(await refusalOf("save_download", { name: "../a.txt", text: "" }), /not a plain/);
  });
});
