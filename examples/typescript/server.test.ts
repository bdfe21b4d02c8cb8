// Tests the server's authorization against a throwaway Anteroom.

import { start } from "anteroom-oauth";
import { afterAll, beforeEach, expect, test } from "vitest";

const anteroom = await start();
afterAll(() => anteroom.stop());
beforeEach((context) => anteroom.watch(context));

// The server reads its issuer as it loads.
process.env.ANTEROOM_ISSUER = anteroom.issuer;
const { resource, listener } = await import("./server.js");
afterAll(() => void listener.close());

function greet(token: string): Promise<Response> {
  return fetch(resource, {
    method: "POST",
    headers: {
      authorization: `Bearer ${token}`,
      "content-type": "application/json",
      accept: "application/json, text/event-stream",
    },
    body: JSON.stringify({
      jsonrpc: "2.0",
      id: 1,
      method: "tools/call",
      params: { name: "greet" },
    }),
  });
}

test("greets the user", async () => {
  await anteroom.addUser("carol");
  const answer = await greet(await anteroom.token({ user: "carol", resource }));
  expect(await answer.text()).toContain("Hello, carol!");
});

test("needs its scope", async () => {
  const answer = await greet(await anteroom.token({ resource, scope: [] }));
  expect(answer.status).toBe(403);
});

test.for(["expired", "wrong-audience", "bad-signature", "id-token"] as const)(
  "refuses a token with the flaw %s",
  async (flaw) => {
    const answer = await greet(await anteroom.token({ resource, flaw }));
    expect(answer.status).toBe(401);
  },
);
