/** A client as its form holds it, and the way from there to a draft. */

import type { AuthMethod, Checks, Client, Draft, GrantType } from "@/api";
import { jsonOrText, pretty } from "@/text/json";
import { lines } from "@/text/words";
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
  logoutRedirects: string;
  resource: string;
  needsDpop: boolean;
  needsPar: boolean;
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
    logoutRedirects: client?.post_logout_redirect_uris?.join("\n") ?? "",
    resource: client?.resource ?? "",
    needsDpop: client?.dpop_bound_access_tokens ?? false,
    needsPar: client?.require_pushed_authorization_requests ?? false,
  };
}

export function draftOf(form: Form): Draft {
  return {
    client_name: form.name.trim(),
    redirect_uris: lines(form.redirects),
    token_endpoint_auth_method: form.method,
    grant_types: form.grants,
    scope: form.scope,
    client_uri: form.website.trim(),
    logo_uri: form.logo.trim(),
    post_logout_redirect_uris: lines(form.logoutRedirects),
    resource: form.resource.trim(),
    dpop_bound_access_tokens: form.needsDpop,
    require_pushed_authorization_requests: form.needsPar,
    ...(form.method === "private_key_jwt" && keysOf(form.keys.trim())),
  };
}

function keysOf(text: string): Draft {
  return text.startsWith("{") ? { jwks: jsonOrText(text) } : { jwks_uri: text };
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
