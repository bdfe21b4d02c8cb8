// The npm package's `start`.

import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { describe, test } from "node:test";
import { pathToFileURL } from "node:url";

import { decodeJwt } from "jose";

import { repository } from "../support/programs.js";
import { stopsAnswering, useProject } from "./project.js";

describe("start", () => {
  const project = useProject(async (project) => {
    await project.installNpm();
    project.copy("tests/packages/suites");
  });

  async function start(t, options) {
    const server = await createRequire(project.path("index.js"))("anteroom-oauth").start(options);
    t?.after(() => server.stop());
    return server;
  }

  test("gives a server at which each mechanism works", async (t) => {
    const server = await start(t);
    assert.equal(server.mcp, `${server.issuer}/mcp`);
    for (const kind of ["user-defined", "dcr", "cimd"]) {
      const trial = await server.admin("try_mechanism", { kind });
      assert.equal(trial.succeeded, true, JSON.stringify(trial));
    }
  });

  test("mints tokens as they are asked for, under its settings", async (t) => {
    const server = await start(t, { settings: { OAUTH_ACCESS_TOKEN_TTL: "1m" } });
    const [resource, claims] = ["http://localhost:3000/mcp", { roles: ["admin"] }];
    const scope = ["mcp:read", "mcp:write"];
    const token = decodeJwt(await server.token({ user: "bob", scope, resource, claims }));
    assert.deepEqual(
      [token.sub, token.scope, token.aud, token.roles, token.exp - token.iat],
      ["bob", "mcp:read mcp:write", resource, ["admin"], 60],
    );
    assert.equal(decodeJwt(await server.token({ scope: [] })).scope, undefined);

    const expired = await server.token({ flaw: "expired" });
    const answer = await fetch(server.mcp, { headers: { authorization: `Bearer ${expired}` } });
    assert.equal(answer.status, 401);
    assert.match((await server.activity()).at(-1).reason, /expired/);
  });

  test("names an option that is mistyped", async (t) => {
    await assert.rejects(start(t, { setings: {} }), /settings, config, and has no option setings/);
    const server = await start(t);
    await assert.rejects(server.token("bob"), /takes an object with user/);
    await assert.rejects(server.token({ scopes: [] }), /has no option scopes/);
    await assert.rejects(server.token({ user: 7 }), /request\.user: invalid type/);
    await assert.rejects(server.addUser("carol", { mail: "" }), /unknown field `mail`/);
    const { exp, iat } = decodeJwt(await server.token({ ttl: 90 }));
    assert.equal(exp - iat, 90);
  });

  test("adds users, whole or not at all", async (t) => {
    const server = await start(t);
    await assert.rejects(server.addUser("carol", { claims: { exp: 1 } }), {
      name: "AnteroomError",
      code: "invalid",
      message: /exp/,
    });
    await server.addUser("carol", { subject: "auth0|1", claims: { tenant: "acme" } });
    const { sub, tenant } = decodeJwt(await server.token({ user: "carol" }));
    assert.deepEqual([sub, tenant], ["auth0|1", "acme"]);
  });

  test("adds clients and faults", async (t) => {
    const server = await start(t);
    const metadata = { client_name: "Job", grant_types: ["client_credentials"] };
    const { client_id, client_secret } = await server.addClient(metadata);
    const body = new URLSearchParams({
      grant_type: "client_credentials",
      client_id,
      client_secret,
    });
    const ask = async () =>
      (await fetch(`${server.issuer}/token`, { method: "POST", body })).status;
    await server.addFault("token-503");
    assert.equal(await ask(), 503);
    await server.clearFaults();
    assert.equal(await ask(), 200);
  });

  test("reads a config file, and says why it cannot start", async (t) => {
    const config = project.path("anteroom.toml");
    await assert.rejects(start(t, { config }), /did not start[^]*anteroom\.toml/);
    await assert.rejects(start(t, { settings: { OAUTH_DCR_MODE: "ajar" } }), /ajar/);
    await assert.rejects(start(t, { settings: { NO_SUCH: 1 } }), /NO_SUCH is no setting/);
    writeFileSync(config, '[[users]]\nid = "dana"');
    const server = await start(t, { config: pathToFileURL(config) });
    assert.equal(decodeJwt(await server.token({ user: "dana" })).sub, "dana");
  });

  test("has stopped once `stop` resolves, which may be called twice", async () => {
    const server = await start();
    await server.stop();
    await assert.rejects(fetch(server.issuer));
    await assert.rejects(server.token(), /has been stopped/);
    await server.stop();
  });

  test("a failing run of node:test shows the refusals, and a passing one does not", async () => {
    const command = ["node", "--test", "refused.js"];
    const { status, output } = await project.run(command, { EXPECTED: "200" });
    assert.equal(status, 1);
    assert.match(output, /Anteroom refused[^]*GET \/authorize[^]*client\.unknown[^]*fix:/);
    assert.doesNotMatch(await project.succeed(command, { EXPECTED: "400" }), /Anteroom refused/);
  });

  test("a server that nobody stops ends with its tests", async () => {
    await stopsAnswering((await project.succeed(["node", "forgetful.js"])).trim());
  });

  test("a server ends when its tests are killed", async () => {
    const tests = project.spawn(["node", "forgetful.js", "hang"]);
    const issuer = await tests.firstLine();
    assert.equal((await fetch(issuer)).status, 200);
    tests.kill("SIGKILL");
    await stopsAnswering(issuer);
  });

  test("its types accept what is right and refuse what is wrong", async () => {
    const tsc = ["node", path.join(repository, "node_modules/typescript/bin/tsc")];
    await project.succeed([...tsc, "--noEmit", "--strict", "--module", "nodenext", "typed.ts"]);
  });
});
