// How a person uses each program.
//
// `add` tells it of the server, if that is a step of its own. `signIn` starts the command that opens
// the browser. `finish` sees that command out, and has the program use the MCP server, of which
// Activity then says `lastCall`. `document` is the URL that the program prefers as its client_id.

import assert from "node:assert/strict";
import path from "node:path";

const installed = (file) => path.join(import.meta.dirname, "node_modules", file);

// Install scripts are off, so these two are taken from the packages that the scripts copy them from.
const claude = installed(`@anthropic-ai/claude-code-linux-${process.arch}/claude`);
const opencode = installed(
  `opencode-linux-${process.arch === "x64" ? "x64-baseline" : process.arch}/bin/opencode`,
);
const codex = installed(".bin/codex");
const mcpRemote = installed(".bin/mcp-remote");
const inspector = installed(".bin/mcp-inspector");

const clientInfo = { name: "anteroom-tests", version: "1.0.0" };

export const CLIENTS = [
  {
    name: "Claude Code",
    document: "https://claude.ai/oauth/claude-code-client-metadata",
    lastCall: "tools/list",
    add: (account, url) =>
      account.run([claude, "mcp", "add", "--transport", "http", "sample", url]),
    signIn: (account) => account.startInTerminal([claude, "mcp", "login", "sample"]),
    async finish(account, login) {
      await login.succeeds();
      assert.match(await account.run([claude, "mcp", "list"]), /^sample: .* Connected$/m);
    },
  },
  {
    name: "Codex",
    document: "https://chatgpt.com/oauth/codex/client.json",
    lastCall: "tools/list",
    signIn: (account, url) => account.start([codex, "mcp", "add", "sample", "--url", url]),
    async finish(account, login) {
      assert.match(await login.succeeds(), /Successfully logged in/);
      // `codex mcp list` does not connect. The server behind Codex's editor plugins does.
      const server = account.start([codex, "app-server"]);
      await server.request("initialize", { clientInfo });
      server.notify("initialized");
      const { data } = await server.request("mcpServerStatus/list", {});
      assert.ok(data.find(({ name }) => name === "sample").tools.whoami, JSON.stringify(data));
    },
  },
  {
    name: "opencode",
    lastCall: "tools/list",
    add: (account, url) => account.run([opencode, "mcp", "add", "sample", "--url", url]),
    signIn: (account) => account.start([opencode, "mcp", "auth", "sample"]),
    async finish(account, login) {
      assert.match(await login.succeeds(), /Authentication successful/);
      assert.match(await account.run([opencode, "mcp", "list"]), /sample connected/);
    },
  },
  {
    name: "mcp-remote",
    lastCall: "Called whoami",
    signIn: (account, url) => account.start([mcpRemote, url]),
    async finish(account, proxy) {
      await proxy.request("initialize", {
        protocolVersion: "2025-11-25",
        capabilities: {},
        clientInfo,
      });
      proxy.notify("notifications/initialized");
      const answer = await proxy.request("tools/call", { name: "whoami", arguments: {} });
      assert.equal(answer.structuredContent.subject, "alice");
    },
  },
  {
    name: "MCP Inspector",
    lastCall: "Called whoami",
    signIn(account, url) {
      // It guesses the transport only from a path that ends in /mcp.
      const flags = "--transport http --method tools/call --tool-name whoami".split(" ");
      return account.start([inspector, "--cli", url, ...flags], {
        MCP_AUTO_OPEN_ENABLED: "true",
        // Otherwise it tries the system's keychain, which outlives the home folder.
        MCP_INSPECTOR_SECRET_STORE: "file",
      });
    },
    async finish(account, call) {
      assert.match(await call.succeeds(), /"subject": "alice"/);
    },
  },
];
