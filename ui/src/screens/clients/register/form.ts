/** A client as its form holds it, and the way from there to a draft. */

import {
  type AuthMethod,
  type Checks,
  type Client,
  type Draft,
  type GrantType,
  type JsonValue,
} from "@/api";
import { pretty } from "@/text/json";
import type { Fault } from "@/widgets";

export interface Form {
  name: string;
  redirects: string;
  method: AuthMethod;
  grants: GrantType[];
  /** `undefined` leaves a new client with the default scopes. */
  scope: string | undefined;
  /** A URL, or a key set as JSON. */
  keys: string;
  website: string;
  logo: string;
}

export function formFor(client?: Client): Form {
  return {
    name: client?.client_name ?? "",
    redirects: client?.redirect_uris.join("\n") ?? "",
    method: client?.token_endpoint_auth_method ?? "client_secret_basic",
    grants: client?.grant_types ?? ["authorization_code", "refresh_token"],
    scope: client && (client.scope ?? ""),
    keys: client?.jwks ? pretty(client.jwks) : (client?.jwks_uri ?? ""),
    website: client?.client_uri ?? "",
    logo: client?.logo_uri ?? "",
  };
}

export function draftOf(form: Form): Draft {
  return {
    client_name: form.name.trim(),
    redirect_uris: form.redirects
      .split("\n")
      .map((line) => line.trim())
      .filter(Boolean),
    token_endpoint_auth_method: form.method,
    grant_types: form.grants,
    scope: form.scope,
    client_uri: form.website.trim(),
    logo_uri: form.logo.trim(),
    ...(form.method === "private_key_jwt" && keysOf(form.keys.trim())),
  };
}

function keysOf(text: string): Draft {
  if (!text.startsWith("{")) return { jwks_uri: text };
  try {
    return { jwks: JSON.parse(text) as JsonValue };
  } catch {
    // Sent as a string, for the server to say that it is no key set.
    return { jwks: text };
  }
}

/** The findings about these members, to show under their field. */
export function faultsAt(checks: Checks, ...members: string[]): Fault[] {
  return checks
    .filter(({ explanation }) => members.includes(memberOf(explanation?.path)))
    .map(({ verdict, summary }) => ({
      tone: verdict === "failed" ? "bad" : "warn",
      text: summary,
    }));
}

const memberOf = (path?: string | null) => /^\$\.(\w+)/.exec(path ?? "")?.[1] ?? "";
