import assert from "node:assert/strict";
import { describe, test } from "node:test";

import { openConsole, shows } from "./console.js";

describe("the console gives working URLs", () => {
  for (const [OAUTH_TOKEN_PROFILE, path] of [
    ["auth0", "/"],
    ["keycloak", "/realms/anteroom"],
  ]) {
    test(`when the issuer's path is ${path}`, async (t) => {
      const env = { OAUTH_TOKEN_PROFILE };
      const { server, page, operator } = await openConsole(t, "tokens/keys", { env });
      const { origin } = new URL(server.issuer);
      assert.equal(await operator.copy("Copy issuer"), origin + path);
      const keys = await operator.copy("Copy key set URL");
      assert.equal(keys, `${origin}/jwks`);
      assert.equal((await fetch(keys)).status, 200);

      await operator.go("clients");
      await page.getByRole("button", { name: "Register a client" }).first().click();
      await page.getByRole("button", { name: "Dynamic Client Registration" }).click();
      await shows(operator.dialog, `${origin}/register`);
    });
  }
});
