import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { describe, test } from "node:test";

import { eventually } from "../../support/eventually.js";
import { freePort } from "../../support/loopback.js";
import { environment } from "../../support/programs.js";
import { runProbe } from "../bench/probe-report.js";
import { useStage } from "../stage.js";

describe("the probe, on fastmcp", () => {
  const stage = useStage();

  async function probe(t, way) {
    const PORT = await freePort();
    const draft = {
      client_name: way,
      redirect_uris: [`http://127.0.0.1:${PORT}/auth/callback`],
      scope: "mcp:read",
    };
    const client = await stage.anteroom.admin("add_client", { draft });
    const server = spawn(".venv/bin/python", ["probe-server.py", way], {
      cwd: import.meta.dirname,
      env: environment({
        PORT,
        ANTEROOM_ISSUER: stage.anteroom.issuer,
        CLIENT_ID: client.client_id,
        CLIENT_SECRET: client.client_secret,
        FASTMCP_CHECK_FOR_UPDATES: "off",
      }),
      stdio: ["ignore", "ignore", "pipe"],
    });
    t.after(() => server.kill("SIGKILL"));
    let log = "";
    server.stderr.on("data", (text) => (log += text));
    const url = `http://127.0.0.1:${PORT}/mcp`;
    await eventually(() => fetch(url).catch(() => assert.fail(`no answer:\n${log}`)));
    return runProbe(stage.anteroom, url);
  }

  test("passes JWTVerifier, and warns that it takes a token with no exp", async (t) => {
    const { problems } = await probe(t, "jwt");
    assert.deepEqual(problems, { fails: {}, warns: { "refuses.no_expiry": "probe.expiry" } });
  });

  test("finds that JWTVerifier answers too few scopes with 401", async (t) => {
    const { problems } = await probe(t, "jwt-with-scope");
    assert.deepEqual(problems.fails, { "scopes.other": "probe.scope_status" });
  });

  test("passes it once the provider demands the scope", async (t) => {
    const { problems, passes } = await probe(t, "scope-on-provider");
    assert.deepEqual([problems.fails, passes.includes("scopes.other")], [{}, true]);
  });

  test("fails the slash that AnyHttpUrl adds", async (t) => {
    const { problems } = await probe(t, "any-http-url");
    assert.deepEqual(problems.fails, { "metadata.authorization_servers": "probe.issuer" });
  });

  test("finds that introspection alone checks no audience", async (t) => {
    const { problems } = await probe(t, "introspection");
    assert.equal(problems.fails["refuses.other_audience"], "probe.audience");
  });

  for (const way of ["oauth-proxy", "oidc-proxy"]) {
    test(`signs in through the ${way}, and says what its own tokens hide`, async (t) => {
      const { problems, passes, untested, tools } = await probe(t, way);
      assert.deepEqual([problems, tools], [{ fails: {}, warns: {} }, ["greet"]]);
      for (const check of ["sign_in.proxy", "refuses.unsigned", "refuses.upstream_token"]) {
        assert.ok(passes.includes(check), check);
      }
      assert.ok(untested.includes("refuses.expired"));
    });
  }

  test("warns of a proxy that asks no consent", async (t) => {
    const { problems } = await probe(t, "oauth-proxy-without-consent");
    assert.deepEqual(problems, { fails: {}, warns: { "proxy.consent": "probe.proxy_consent" } });
  });
});
