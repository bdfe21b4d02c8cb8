/** Ready-made configuration for the programs that people point at this server. */

import type { SavedClient, Status } from "@/api";
import { pretty } from "@/text/json";
import { command, CURL, joined, ON_WINDOWS } from "@/text/shell";
import { routeUrl } from "./routes";

export interface Setup {
  name: string;
  note: string;
  /** Absent for a command that this machine's shells cannot be given safely. */
  text: string | undefined;
}

/** For clients that find their own way in, by CIMD or DCR. */
export function mcpSetups(mcp: string, name = "anteroom"): Setup[] {
  return [
    {
      name: "Claude Code",
      note: "Run this, then type /mcp in Claude Code and choose to authenticate.",
      text: command`claude mcp add --transport http ${name} ${mcp}`,
    },
    {
      name: "VS Code",
      note: "Put this in .vscode/mcp.json, and start the server from that file.",
      text: pretty({ servers: { [name]: { type: "http", url: mcp } } }),
    },
    {
      name: "Cursor",
      note: "Put this in .cursor/mcp.json, and connect in the MCP settings.",
      text: pretty({ mcpServers: { [name]: { url: mcp } } }),
    },
    {
      name: "MCP Inspector",
      note: "Run this, and press Connect in the page that opens.",
      text: command`npx @modelcontextprotocol/inspector --transport http --server-url ${mcp}`,
    },
    {
      name: "TypeScript SDK",
      note: "authProvider is your OAuthClientProvider. With a clientMetadataUrl it uses CIMD, and otherwise DCR.",
      text: `import { Client, StreamableHTTPClientTransport } from "@modelcontextprotocol/client";

const url = new URL(${pretty(mcp)});
const client = new Client({ name: "my-client", version: "1.0.0" });
// The first attempt sends the user to sign in and throws UnauthorizedError.
// Hand the callback to the transport's finishAuth, and connect again.
await client.connect(new StreamableHTTPClientTransport(url, { authProvider }));`,
    },
    {
      name: "Python SDK",
      note: "Use this as the auth of your HTTP client. With a client_metadata_url it uses CIMD, and otherwise DCR.",
      text: `from mcp.client.auth import OAuthClientProvider
from mcp.shared.auth import OAuthClientMetadata

auth = OAuthClientProvider(
    server_url=${pretty(mcp)},
    client_metadata=OAuthClientMetadata(
        client_name="My client", redirect_uris=["http://127.0.0.1:3030/callback"]
    ),
    storage=storage,
    redirect_handler=open_browser,
    callback_handler=wait_for_callback,
)`,
    },
  ];
}

/** For `anteroom mcp`. An ephemeral server has no data folder. */
export function agentSetups(folder: string | null): Setup[] {
  const args = folder === null ? ["mcp"] : ["mcp", "--data", folder];
  const name = "anteroom-admin";
  const run = folder === null ? "anteroom mcp" : command`anteroom mcp --data ${folder}`;
  const entry = { [name]: { type: "stdio", command: "anteroom", args } };
  return [
    { name: "Claude Code", note: "Run this.", text: run && `claude mcp add ${name} -- ${run}` },
    { name: "Codex", note: "Run this.", text: run && `codex mcp add ${name} -- ${run}` },
    { name: "VS Code", note: "Put this in .vscode/mcp.json.", text: pretty({ servers: entry }) },
    { name: "Cursor", note: "Put this in .cursor/mcp.json.", text: pretty({ mcpServers: entry }) },
  ];
}

/** For a client with an id of its own. */
export function clientSetups(status: Status, client: SavedClient): Setup[] {
  const { issuer, mcp } = status;
  const { client_id, client_secret, redirect_uris, scope, token_endpoint_auth_method } = client;
  const variables = [
    command`OAUTH_ISSUER=${issuer}`,
    command`OAUTH_CLIENT_ID=${client_id}`,
    ...(client_secret ? [command`OAUTH_CLIENT_SECRET=${client_secret}`] : []),
    ...redirect_uris.slice(0, 1).map((uri) => command`OAUTH_REDIRECT_URI=${uri}`),
    ...(scope ? [command`OAUTH_SCOPE=${scope}`] : []),
  ];

  const setups: Setup[] = [
    {
      name: "Environment",
      note: ON_WINDOWS ? "For a .env file." : "For a .env file or a shell.",
      text: joined(variables, "\n"),
    },
    {
      name: "JSON",
      note: "The members have their RFC 7591 names.",
      text: pretty({
        issuer,
        client_id,
        client_secret,
        redirect_uris,
        scope,
        token_endpoint_auth_method,
      }),
    },
  ];

  if (client.grant_types.includes("authorization_code")) {
    // Windows has no way to set a variable for one command. Without it, Claude Code asks.
    const variable = client_secret && !ON_WINDOWS;
    setups.push({
      name: "Claude Code",
      note: "The client needs the redirect URI http://localhost/callback.",
      text: joined([
        ...(variable ? [command`MCP_CLIENT_SECRET=${client_secret}`] : []),
        command`claude mcp add --transport http --client-id ${client_id}`,
        ...(client_secret ? ["--client-secret"] : []),
        command`anteroom ${mcp}`,
      ]),
    });
  }

  if (client_secret && client.grant_types.includes("client_credentials")) {
    setups.push({
      name: "curl",
      note: "Gets a token with no user involved.",
      text: joined([
        command`${CURL} ${routeUrl(status, "/token")} -d grant_type=client_credentials`,
        token_endpoint_auth_method === "client_secret_post"
          ? command`-d client_id=${client_id} -d client_secret=${client_secret}`
          : command`-u ${`${client_id}:${client_secret}`}`,
      ]),
    });
  }
  return setups;
}

export const REGISTRATION = {
  client_name: "My client",
  redirect_uris: ["http://127.0.0.1/callback"],
};

/** On Windows it reads `REGISTRATION` from client.json, since no quoting of JSON suits both shells. */
export function registrationCommand(status: Status, initialToken?: string) {
  const parts = [
    command`${CURL} ${routeUrl(status, "/register")}`,
    ...(initialToken ? [command`-H ${`Authorization: Bearer ${initialToken}`}`] : []),
    command`-H ${"Content-Type: application/json"}`,
    command`-d ${ON_WINDOWS ? "@client.json" : JSON.stringify(REGISTRATION)}`,
  ];
  return joined(parts, ON_WINDOWS ? " " : " \\\n  ");
}
