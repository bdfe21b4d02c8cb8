import assert from "node:assert/strict";
import { describe, test } from "node:test";

import { authorizationRequest, register, signIn } from "../support/oauth.js";
import { Person } from "../support/person.js";
import { hasFocus, lists, openConsole, shows } from "./console.js";

describe("a client's flows", () => {
  test("one that stops is counted, found and drawn, with no request to say so", async (t) => {
    const { server, page, operator } = await openConsole(t, "overview");
    await signIn(server, await register(server, { client_name: "Elsewhere" }), {
      resource: "https://mcp.test/",
    });
    const client = await register(server, { client_name: "Deaf" });
    await new Person().authorize(authorizationRequest(server, client).url);

    await page.getByRole("link", { name: "1 stopped" }).click({ timeout: 60_000 });
    await lists(operator.rows, ["Stopped: never asked for its token"]);
    await operator.open("Deaf");
    await shows(
      operator.pane,
      "It got a code, and never redeemed it.",
      "Is the callback listening at 127.0.0.1",
    );

    await page.getByRole("radio", { name: "Diagram" }).click();
    const diagram = page.getByRole("list", { name: "Sequence diagram" });
    const missing = diagram.getByRole("img", { name: /Redeem the code.*Missing/ });
    assert.equal(
      await missing.evaluate((arrow) => getComputedStyle(arrow).borderBottomStyle),
      "dashed",
    );
    await diagram.getByRole("button", { name: /POST \/register/ }).click();
    await hasFocus(operator.pane.getByRole("button", { name: /^Registration/, expanded: true }));

    const { name, text } = await operator.download(() => operator.press("Save as HAR"));
    assert.match(name, /\.har$/);
    assert.equal(JSON.parse(text).log.entries.length, 4);
  });

  test("make a report card on its page", async (t) => {
    const { server, operator } = await openConsole(t, "clients");
    const client = await register(server, { client_name: "Vague" });
    await signIn(server, client, { resource: "" });
    await operator.open("Vague");
    await operator.tab("Report card");
    await shows(operator.pane, "It sends no resource", "GET /authorize", "It uses PKCE with S256");
  });
});
