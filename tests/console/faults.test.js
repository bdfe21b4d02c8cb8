import assert from "node:assert/strict";
import { describe, test } from "node:test";

import { requestToken } from "../support/oauth.js";
import { addClient, lists, openConsole, shows } from "./console.js";

const fault = (page, name) => page.getByRole("listitem", { name, exact: true });

describe("Faults", () => {
  test("switches a fault on and off, with a banner on every screen meanwhile", async (t) => {
    const { server, admin, page, operator } = await openConsole(t, "faults");
    const described = await admin("describe_faults");
    const groups = ["discovery", "callback", "token", "mcp_server", "resource_server"];
    const grouped = groups.flatMap((group) => described.filter((fault) => fault.group === group));
    assert.equal(grouped.length, described.length);
    const advice = grouped.map((fault) => fault.correct_client);
    await lists(page.getByRole("main").getByRole("listitem"), advice);

    const metadata = () => fetch(`${server.issuer}/.well-known/oauth-authorization-server`);
    const toggle = page.getByRole("switch", { name: "oidc-discovery-only" });
    await toggle.click();
    await shows(operator.banners, "oidc-discovery-only");
    assert.equal((await metadata()).status, 404);

    await operator.go("users");
    await operator.press("See the faults", operator.banners);
    await shows(fault(page, "oidc-discovery-only"), "Struck 1 time", "every client");
    await toggle.click();
    await operator.banners.getByRole("link").waitFor({ state: "detached" });
    assert.equal((await metadata()).status, 200);
  });

  test("limits a fault to one client and a number of requests", async (t) => {
    const { server, page, operator } = await openConsole(t, "faults");
    const draft = { grant_types: ["client_credentials"] };
    const [target, bystander] = [await addClient(server, draft), await addClient(server, draft)];
    const token = (client) => requestToken(server, client, { grant_type: "client_credentials" });

    await operator.press("Limit token-503");
    await operator.fill({ Times: "twice", "Client id": "nobody" });
    await shows(operator.dialog, "A whole number");
    await operator.fill({ Times: "2" });
    await operator.press("Switch on");
    await shows(operator.dialog.getByRole("alert"), "nobody");
    await operator.fill({ "Client id": target.client_id });
    await operator.submit("Switch on");

    await token(bystander);
    await assert.rejects(token(target), /answered 503/);
    await shows(fault(page, "token-503"), "1 to go", target.client_id);
    await assert.rejects(token(target), /answered 503/);
    await page.getByRole("switch", { name: "token-503", checked: false }).waitFor();
    await token(target);
  });

  test("delays the key set for as long as asked", async (t) => {
    const { page, operator } = await openConsole(t, "faults");
    await operator.press("Limit jwks-slow");
    await operator.fill({ Delay: "2s" });
    await operator.submit("Switch on");
    await shows(fault(page, "jwks-slow"), /2 ?s\w* late/);
  });

  test("clears every fault at once", async (t) => {
    const { admin, page, operator } = await openConsole(t, "faults");
    for (const name of ["no-iss", "no-dcr"]) await admin("add_fault", { name, limits: {} });
    await page.getByRole("switch", { checked: true }).nth(1).waitFor();
    await operator.press("Clear all");
    await shows(operator.messages, "Cleared");
    assert.deepEqual(await admin("list_faults"), []);
  });
});
