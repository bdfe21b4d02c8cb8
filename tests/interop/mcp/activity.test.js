import assert from "node:assert/strict";
import { describe, test } from "node:test";

import { useStage } from "../stage.js";
import { connect } from "./application.js";
import { mechanisms } from "./mechanisms.js";
import { sdk1, sdk2 } from "./sdks.js";

for (const sdk of [sdk1, sdk2]) {
  for (const { kind, prepare } of mechanisms) {
    describe(`what ${sdk.name} leaves in the activity view as a ${kind} client`, () => {
      // A server of its own, so that every event on it is this client's.
      const stage = useStage();

      test("one flow from the challenge to the call, with no refusal and no secret", async (t) => {
        const { anteroom } = stage;
        const app = await connect(t, sdk, anteroom.mcp, await prepare(stage));
        await app.call("whoami");
        await anteroom.event((event) => event.request.body?.method === "tools/call");

        const flows = await anteroom.admin("list_flows", { query: {} });
        assert.deepEqual(
          flows.rows.map((flow) => [flow.client_id, flow.client_kind, flow.user, flow.refusals]),
          [[app.clientId, kind, "alice", 0]],
        );

        const events = await anteroom.admin("list_events", { query: {} });
        assert.equal(events[0].outcome, "challenged");
        const registration = kind === "dcr" ? "register " : "";
        assert.equal(
          [...new Set(events.map((event) => event.endpoint))].join(" "),
          `mcp resource_metadata discovery ${registration}authorize sign_in consent token`,
        );

        const { access_token, refresh_token } = app.tokens;
        const secrets = [
          access_token,
          refresh_token,
          app.memory.get("verifier"),
          app.memory.get("client").client_secret,
        ];
        const recorded = JSON.stringify(events) + anteroom.log();
        assert.deepEqual(
          secrets.filter((secret) => secret && recorded.includes(secret)),
          [],
        );
      });
    });
  }
}
