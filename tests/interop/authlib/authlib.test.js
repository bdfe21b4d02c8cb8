import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { test } from "node:test";
import { promisify } from "node:util";

import { startAnteroom } from "../../support/anteroom.js";

test("Authlib, which sends no PKCE, signs in only with OAUTH_REQUIRE_PKCE=public", async (t) => {
  const anteroom = await startAnteroom({ args: ["--auto-approve"] });
  t.after(anteroom.stop);
  await anteroom.cli("user", "edit", "alice", "--claim", 'roles=["admin"]');
  const { client_id, client_secret } = await anteroom.admin("add_client", {
    draft: { client_name: "Web app", redirect_uris: ["http://127.0.0.1/callback"] },
  });
  async function signIn() {
    const args = ["sign_in.py", anteroom.issuer, client_id, client_secret];
    const { stdout } = await promisify(execFile)(".venv/bin/python", args, {
      cwd: import.meta.dirname,
    });
    return JSON.parse(stdout);
  }

  assert.match((await signIn()).refused, /error=invalid_request.*code_challenge/);
  await anteroom.cli("setting", "set", "OAUTH_REQUIRE_PKCE", "public");
  const { sub, roles } = await signIn();
  assert.deepEqual([sub, roles], ["alice", ["admin"]]);
});
