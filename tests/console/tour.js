// Every view, pane, dialog and page, for the checks that have to hold everywhere.

import { authorizationRequest } from "../support/oauth.js";

export const VIEWS = [
  "overview",
  "clients",
  "clients/initial-tokens",
  "documents",
  "documents/local",
  "documents/inspector",
  "activity",
  "tokens",
  "tokens/consents",
  "tokens/inspector",
  "tokens/keys",
  "gateways",
  "probe",
  "faults",
  "faults/grade",
  "policy",
  "policy/scopes",
  "policy/issuers",
  "users",
  "audit",
  "server",
  "server/https",
  "server/backups",
  "server/team",
  "server/agents",
];

/** Resolves once nothing in the console is loading or under way. */
export async function settled(page) {
  await page.waitForFunction(
    () => !document.querySelector("[aria-label=Loading], [aria-busy=true]"),
  );
}

/** Visits the views, and yields the name of each while it is on show. */
export async function* views({ operator, page }) {
  for (const path of VIEWS) {
    await operator.go(path);
    await settled(page);
    yield path;
  }
}

/** The same for what opens within the views of a server on which `setScene` has run. */
export async function* details(stage) {
  for (const [path, stops] of Object.entries(stopsOf(stage))) {
    await stage.operator.go(path);
    for (const [name, reach] of Object.entries(stops)) {
      await reach();
      await settled(stage.page);
      yield `${path}: ${name}`;
    }
    if (await stage.operator.dialog.count()) await stage.page.keyboard.press("Escape");
  }
}

/** By view, what to do to get from one stop to the next. */
function stopsOf({ server, operator, page, scene }) {
  const escape = () => page.keyboard.press("Escape");
  const press = (name) => () => operator.press(name);
  const open = (text) => () => operator.open(text);
  const tab = (name) => () => operator.tab(name);
  const fill = (values) => () => operator.fill(values);
  const choose = (menu, item) => () => operator.choose(menu, item);
  const click = (role, name) => () => page.getByRole(role, { name }).first().click();
  const see = (text) => () => page.getByText(text).first().waitFor();
  const steps =
    (...actions) =>
    async () => {
      for (const action of actions) await action();
    };

  return {
    overview: {
      trials: steps(press("Try all three"), () => page.getByText("It works.").nth(2).waitFor()),
      "another way": steps(choose("Other ways", "Device grant"), see("Enter the code")),
      palette: click("button", "Go to"),
      shortcuts: steps(escape, press("Keyboard shortcuts")),
    },
    clients: {
      "DCR client": open("Cursor"),
      menu: press("More actions"),
      promote: click("menuitem", "Promote"),
      grants: steps(escape, tab("Grants")),
      activity: tab("Activity"),
      "report card": tab("Report card"),
      audit: tab("Audit"),
      snapshot: steps(open("Notes assistant"), tab("Metadata")),
      secret: steps(open("Support portal"), tab("Summary"), press("Show the secret")),
      edit: press("Edit"),
      rotate: steps(escape, choose("More actions", "Rotate")),
      "claims form": steps(
        escape,
        choose("More actions", "claims"),
        fill({ Claims: '{ "plan": "team" }' }),
        see('"plan": "team"'),
      ),
      claims: steps(press("Save"), see("Claims in its tokens")),
      selection: steps(press("Close details"), click("checkbox", "MCP Inspector")),
      removal: press("Remove"),
      block: steps(escape, press("Clear the selection"), choose("More", "Block")),
      mechanisms: steps(escape, press("Register a client")),
      "CIMD advice": click("button", "Client ID Metadata Document"),
      "DCR advice": steps(press("Back"), click("button", "Dynamic Client Registration")),
      form: steps(
        press("Back"),
        click("button", "User-defined client"),
        fill({ Name: "Billing", "Redirect URIs": "http://billing.example/callback" }),
        () => page.locator("[aria-invalid=true]").waitFor(),
      ),
      extensions: () => page.getByText("More grants").click(),
      configuration: steps(
        fill({ "Redirect URIs": "https://billing.example/callback" }),
        press("Register"),
        see("Billing is registered"),
      ),
    },
    "clients/initial-tokens": {
      form: press("Make a token"),
      token: steps(fill({ Label: "Laptops" }), press("Make the token"), see("Copy the token now")),
    },
    documents: {
      changes: open("Notes assistant"),
      document: tab("Document"),
      checks: tab("Checks"),
      response: tab("Response"),
      pinned: steps(choose("More actions", "Pin this version"), see("What later versions add")),
      "awaits approval": steps(
        () => server.admin("pin_document", { url: scene.local }),
        () => server.admin("save_local_document", { text: scene.widened }),
        open("Research agent"),
        see("awaits approval"),
      ),
      approval: press("Review"),
    },
    "documents/local": { editor: open(scene.local) },
    "documents/inspector": {
      URL: steps(fill({ "Document URL": scene.changed }), press("Inspect"), see("be accepted.")),
      JSON: steps(
        click("radio", "Pasted JSON"),
        fill({
          "Document JSON": '{\n  "client_id": "https://a.example/c",\n  "redirect_uris": 1\n}',
        }),
        see("would be refused"),
      ),
    },
    activity: {
      flow: open("Try it (DCR)"),
      exchange: steps(click("button", /^Token/), () =>
        page.getByText("Request and response").click(),
      ),
      diagram: click("radio", "Diagram"),
      stopped: steps(
        () => page.getByText("Stopped: never opened").first().click({ timeout: 60_000 }),
        see("Likely causes"),
      ),
      refusal: steps(click("radio", "Steps"), open("Team dashboard")),
      remedy: press("Add this redirect URI"),
      report: steps(escape, press("Report")),
    },
    tokens: { revoke: click("button", "Revoke") },
    "tokens/inspector": {
      mint: press("Mint a test token"),
      "more options": () => page.getByText("Flaw, lifetime").click(),
      report: steps(press("Mint"), see("is valid")),
    },
    "tokens/keys": { key: open("RS256") },
    gateways: {
      form: press("Add a gateway"),
      gateway: steps(
        fill({
          Name: "files",
          "Your server": server.mcp,
          "More scopes for a tool": "write_file = files:write",
        }),
        press("Save"),
        see("Scopes needed"),
      ),
    },
    probe: {
      passed: steps(press("Probe the sample server"), see("JUnit")),
      again: steps(press("Run the probe"), see("Since the last probe")),
      failed: steps(
        fill({ "MCP server URL": `${server.issuer}/healthz` }),
        press("Run the probe"),
        see("Failures"),
      ),
    },
    faults: {
      limits: press("Limit token-slow"),
      active: steps(
        fill({ Times: "3", "Client id": scene.registered }),
        press("Switch on"),
        see("3 to go"),
      ),
      cleared: press("Clear all"),
    },
    "faults/grade": {
      scenario: steps(press("Start grading"), see("Scenario 1 of")),
      verdict: steps(
        async () => fetch((await server.admin("get_grading")).current.mcp, { method: "POST" }),
        press("Next scenario"),
        click("button", /sign-in/),
      ),
      over: steps(press("Stop"), see("Grade again")),
    },
    policy: {
      unsaved: steps(
        fill({ "Allowed scopes for CIMD": "mcp:read mcp:write" }),
        click("switch", "privileged"),
      ),
      review: steps(press("Review and save"), see("I understand the risk")),
      banner: steps(click("checkbox", "I understand"), press("Save"), () =>
        operator.banners.getByRole("link").waitFor(),
      ),
    },
    "policy/scopes": { form: press("Edit mcp:write") },
    "policy/issuers": {
      form: press("Trust an issuer"),
      list: steps(
        fill({ Issuer: "https://ci.example", Subjects: "repo:acme/*" }),
        press("Save"),
        see("Keys by discovery"),
      ),
      removal: press("Remove https://ci.example"),
    },
    users: {
      form: press("Edit carol"),
      claims: steps(escape, press("Claims of carol"), see('"sub"')),
      "unfinished claims": steps(fill({ Claims: '{ "roles": [' }), see("not JSON yet")),
      "reserved claim": steps(fill({ Claims: '{ "exp": 1 }' }), see("is reserved")),
    },
    audit: { entry: open("setting.set") },
    server: {
      export: steps(press("Start from what is here"), see("Everything is as")),
      mistake: steps(fill({ "Config file": '[settings]\nOAUTH_DCR_MODE = "ajar"' }), see("Line 2")),
      changes: steps(
        fill({ "Config file": '[settings]\nOAUTH_DCR_MODE = "review"\n\n[[users]]\nid = "dana"' }),
        see("2 changes"),
      ),
      apply: press("Apply the file"),
    },
    "server/backups": {
      form: press("Make a backup"),
      made: steps(press("Back up"), see("The backup is made")),
      list: steps(press("Done"), see(/\d [kM]B/)),
      restore: press("Restore"),
    },
    "server/https": {
      review: press("Turn https on"),
      trust: steps(press("Turn on"), see("Trust the CA")),
      plain: steps(press("Turn https off"), press("Turn off"), see("plain http")),
    },
  };
}

/** The same for the pages that the server shows to a user who signs in. */
export async function* signInPages({ server, page, scene }) {
  const authorize = (client_id, parameters) =>
    page.goto(authorizationRequest(server, { client_id }, parameters).url);

  await page.goto(server.issuer);
  yield "home page";
  await authorize(scene.local, { scope: "files:read" });
  yield "sign-in page of a request that will be refused";
  await authorize(scene.registered, {
    redirect_uri: "http://localhost:8787/callback",
    scope: "openid mcp:read mcp:write mcp:admin",
  });
  yield "sign-in page";
  await page.getByRole("button", { name: "alice" }).click();
  await page.getByRole("button", { name: "Allow" }).waitFor();
  yield "consent page";
  await authorize(scene.refused, { redirect_uri: "http://localhost:3000/oauth/callback" });
  yield "error page";

  await page.goto(`${server.issuer}/authorize/device?user_code=wrong`);
  yield "device page after a wrong code";
  await page.goto(`${server.issuer}/authorize/logout`);
  yield "logout page";

  await page.context().clearCookies();
  const exposure = { change: "set", name: "ANTEROOM_EXTRA_HOSTS", value: "tunnel.example" };
  await server.admin("change_policy", { changes: [exposure] });
  await authorize(scene.local);
  await page.getByLabel("User").fill("carol");
  await page.getByLabel("Password").fill("wrong horse");
  await page.getByRole("button", { name: "Sign in" }).click();
  await page.getByRole("alert").waitFor();
  yield "sign-in page after a wrong password";
}
