import assert from "node:assert/strict";
import { createServer } from "node:http";
import path from "node:path";
import { after, before, describe, test } from "node:test";

import { build } from "vite";

import { listenOnLoopback } from "../../support/loopback.js";
import { permissions, useStage } from "../stage.js";
import { pickUser, press, useChromium } from "./pages.js";

async function serveWebClient() {
  const entry = path.join(import.meta.dirname, "web-client.js");
  const [{ output }] = await build({
    configFile: false,
    logLevel: "error",
    build: { write: false, minify: false, lib: { entry, formats: ["es"], fileName: "client" } },
  });
  const html = '<!doctype html><script type="module" src="/client.js"></script>';

  return listenOnLoopback(
    createServer((request, response) => {
      const script = output.find(({ fileName }) => request.url === `/${fileName}`);
      response.writeHead(200, { "content-type": script ? "text/javascript" : "text/html" });
      response.end(script?.code ?? html);
    }),
  );
}

describe("an MCP client in a web page of another origin", () => {
  const stage = useStage();
  const newPage = useChromium();
  let site;
  before(async () => (site = await serveWebClient()));
  after(() => site?.stop());

  for (const [host, mode, revision] of [
    ["localhost", "legacy", "2025-11-25"],
    ["127.0.0.1", "auto", "2026-07-28"],
  ]) {
    test(`on ${host} discovers, registers, steps up and reads keys, on ${revision}`, async (t) => {
      const { page, problems } = await newPage(t);
      const query = new URLSearchParams({ mcp: stage.anteroom.mcp, mode });
      await page.goto(`http://${host}:${site.port}/?${query}`, { waitUntil: "commit" });

      await pickUser(page, "alice");
      await press(page, "Allow");
      await page.getByText("mcp:write").waitFor();
      await press(page, "Allow");

      const { error, ...outcome } = JSON.parse(await page.locator("output").textContent());
      assert.equal(error, undefined);
      assert.equal(outcome.revision, revision);
      assert.equal(outcome.whoami.subject, "alice");
      assert.deepEqual(permissions(outcome.claims.scope), ["mcp:read", "mcp:write"]);
      // The SDK retries discovery without its header when a preflight fails, which would hide it.
      assert.deepEqual(
        problems.filter((problem) => problem.includes("CORS")),
        [],
      );
    });
  }
});
