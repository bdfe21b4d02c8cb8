/** Ready-made configuration for the programs that people point at this server. */

import type { SavedClient, Status } from "@/api";
import { pretty } from "@/text/json";
import { shellWord } from "@/text/words";

export interface Setup {
  name: string;
  note: string;
  text: string;
}

/** For clients that find their own way in, by CIMD or DCR. */
export function mcpSetups(mcp: string, name = "anteroom"): Setup[] {
  return [
    {
      name: "Claude Code",
      note: "Run this, then type /mcp in Claude Code and choose to authenticate.",
      text: `claude mcp add --transport http ${name} ${shellWord(mcp)}`,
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
      text: `npx @modelcontextprotocol/inspector --transport http --server-url ${shellWord(mcp)}`,
    },
    {
      name: "TypeScript SDK",
      note: "authProvider is your OAuthClientProvider. With a clientMetadataUrl it uses CIMD, and else DCR.",
      text: `import { Client, StreamableHTTPClientTransport } from "@modelcontextprotocol/client";

const url = new URL(${pretty(mcp)});
const client = new Client({ name: "my-client", version: "1.0.0" });
// The first attempt sends the user to sign in and throws UnauthorizedError.
// Hand the callback to the transport's finishAuth, and connect again.
await client.connect(new StreamableHTTPClientTransport(url, { authProvider }));`,
    },
    {
      name: "Python SDK",
      note: "Use this as the auth of your HTTP client. With a client_metadata_url it uses CIMD, and else DCR.",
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

/** For a client with an id of its own. */
export function clientSetups({ issuer, mcp }: Status, client: SavedClient): Setup[] {
  const { client_id, client_secret, redirect_uris, scope, token_endpoint_auth_method } = client;
  const variables = Object.entries({
    OAUTH_ISSUER: issuer,
    OAUTH_CLIENT_ID: client_id,
    OAUTH_CLIENT_SECRET: client_secret,
    OAUTH_REDIRECT_URI: redirect_uris[0],
    OAUTH_SCOPE: scope,
  }).flatMap(([name, value]) => (value ? [`${name}=${shellWord(value)}`] : []));

  const setups: Setup[] = [
    { name: "Environment", note: "For a .env file or a shell.", text: variables.join("\n") },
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
    const secret = client_secret ? `MCP_CLIENT_SECRET=${shellWord(client_secret)} ` : "";
    setups.push({
      name: "Claude Code",
      note: "The client needs the redirect URI http://localhost/callback.",
      text: `${secret}claude mcp add --transport http --client-id ${shellWord(client_id)}${secret && " --client-secret"} anteroom ${shellWord(mcp)}`,
    });
  }

  if (client_secret && client.grant_types.includes("client_credentials")) {
    const credentials =
      token_endpoint_auth_method === "client_secret_post"
        ? `-d client_id=${shellWord(client_id)} -d client_secret=${shellWord(client_secret)}`
        : `-u ${shellWord(`${client_id}:${client_secret}`)}`;
    setups.push({
      name: "curl",
      note: "Gets a token with no user involved.",
      text: `curl ${shellWord(`${issuer}/token`)} -d grant_type=client_credentials ${credentials}`,
    });
  }
  return setups;
}

export function registrationCommand({ issuer }: Status, initialToken?: string): string {
  const body = { client_name: "My client", redirect_uris: ["http://127.0.0.1/callback"] };
  return [
    `curl ${shellWord(`${issuer}/register`)}`,
    ...(initialToken ? [`-H ${shellWord(`Authorization: Bearer ${initialToken}`)}`] : []),
    `-H 'Content-Type: application/json'`,
    `-d ${shellWord(JSON.stringify(body))}`,
  ].join(" \\\n  ");
}
