import { pretty } from "@/text/json";

export const SAMPLE_DOCUMENT = pretty({
  client_id: "https://example.com/oauth/client.json",
  client_name: "My MCP client",
  application_type: "native",
  redirect_uris: ["http://127.0.0.1/callback"],
  grant_types: ["authorization_code", "refresh_token"],
  token_endpoint_auth_method: "none",
});
