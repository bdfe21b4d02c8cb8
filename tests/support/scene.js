// A server that has seen some life, for looking at the console with every screen filled.

import { authorizationRequest, register, requestToken, signIn } from "./oauth.js";
import { Person } from "./person.js";

/** Returns the ids of the clients that have a story. `host` is a document host. */
export async function setScene(server, host) {
  const { admin } = server;
  const discover = async () => {
    await fetch(server.mcp, { method: "POST" });
    await fetch(`${server.issuer}/.well-known/oauth-protected-resource/mcp`);
    await fetch(`${server.issuer}/.well-known/oauth-authorization-server`);
  };

  await admin("add_user", {
    id: "carol",
    draft: { name: "Carol", password: "correct horse" },
  });
  await admin("set_claims", {
    owner: { user: "carol" },
    draft: { subject: "auth0|64f1c2", claims: { roles: ["admin"], tenant: "acme" } },
  });
  await admin("add_initial_token", { label: "Build machines", lifetime: "7d", max_uses: 20 });

  const job = await admin("add_client", {
    draft: { client_name: "Nightly indexer", grant_types: ["client_credentials"] },
  });
  await requestToken(server, job, { grant_type: "client_credentials", resource: server.mcp });

  for (let launch = 0; launch < 4; launch++)
    await register(server, { client_name: "MCP Inspector" });
  const editor = await register(server, {
    client_name: "Cursor",
    redirect_uris: [
      "http://localhost:8787/callback",
      "cursor://anysphere.cursor-mcp/oauth/callback",
    ],
    scope: "mcp:read mcp:write mcp:admin",
  });
  await signIn(server, editor, { user: "bob", scope: "mcp:read mcp:write" });

  const draft = {
    client_id: "https://agent.example/oauth/client.json",
    client_name: "Research agent",
    application_type: "native",
    redirect_uris: ["http://127.0.0.1/callback"],
    grant_types: ["authorization_code", "refresh_token"],
    token_endpoint_auth_method: "none",
  };
  await admin("save_local_document", { text: JSON.stringify(draft, null, 2) });
  await discover();
  await signIn(server, draft, { scope: "openid mcp:read" });

  const publish = (members) =>
    host.publish(
      "/notes/client.json",
      { client_name: "Notes assistant", application_type: "native", ...members },
      { headers: { "cache-control": "public, max-age=900" } },
    );
  const changed = publish();
  await discover();
  await signIn(server, { client_id: changed }, { scope: "mcp:read" });
  publish({
    redirect_uris: ["http://127.0.0.1/callback", "https://relay.example/cb"],
    client_uri: "https://notes.example",
  });
  await admin("refresh_document", { url: changed });

  const portal = await admin("add_client", {
    draft: {
      client_name: "Support portal",
      redirect_uris: ["https://portal.example/oauth/callback"],
    },
  });
  await signIn(server, portal, { user: "carol", scope: "openid email mcp:read" });

  const refused = await admin("add_client", {
    draft: {
      client_name: "Team dashboard",
      redirect_uris: ["http://localhost:3000/auth/callback"],
    },
  });
  await discover();
  const redirect_uri = "http://localhost:3000/oauth/callback";
  await new Person().open(authorizationRequest(server, refused, { redirect_uri }).url);

  return {
    refused: refused.client_id,
    changed,
    registered: editor.client_id,
    local: draft.client_id,
    /** A later version of the local document. */
    widened: JSON.stringify(
      { ...draft, redirect_uris: [...draft.redirect_uris, "https://relay.example/cb"] },
      null,
      2,
    ),
  };
}
