// What every build of Anteroom has to do, however it was installed and wherever it runs.

import assert from "node:assert/strict";

import { startAnteroom } from "../support/anteroom.js";
import { startDocumentHost } from "../support/document-host.js";
import { connect } from "./mcp/application.js";
import { mechanisms } from "./mcp/mechanisms.js";
import { sdk2 } from "./mcp/sdks.js";

/** Starts a server with these options of `startAnteroom`, and a host that it may fetch from. */
export async function startStage(t, { env, ...options }) {
  const host = await startDocumentHost();
  t.after(host.stop);
  const anteroom = await startAnteroom({ ...options, env: { ...host.env, ...env } });
  t.after(anteroom.stop);
  return { host, anteroom };
}

/** Signs in by each mechanism and calls a tool. Returns the signed-in applications. */
export async function mainJob(t, stage) {
  const { anteroom } = stage;
  const applications = [];
  for (const { kind, prepare } of mechanisms) {
    const app = await connect(t, sdk2, anteroom.mcp, { ...(await prepare(stage)), user: "bob" });
    assert.equal((await app.call("whoami")).subject, "bob");
    assert.equal((await anteroom.cli("client", "show", app.clientId)).kind, kind);
    applications.push(app);
  }

  const page = await (await fetch(anteroom.console)).text();
  const [, script] = /<script[^>]* src="(.*?)"/.exec(page);
  const served = await fetch(new URL(script, anteroom.console));
  assert.match(served.headers.get("content-type"), /javascript/, "the console is served");
  return applications;
}
