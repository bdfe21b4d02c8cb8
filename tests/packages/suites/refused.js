import assert from "node:assert/strict";
import { test } from "node:test";

import { start } from "anteroom-oauth";

test("an unknown client", async (t) => {
  const server = await start();
  t.after(() => server.stop());
  const answer = await fetch(`${server.issuer}/authorize?client_id=nobody`);
  assert.equal(answer.status, Number(process.env.EXPECTED));
});
