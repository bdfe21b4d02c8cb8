import { call, type Consent, type GrantRow } from "@/api";
import { confirm } from "@/state";

export function revokeGrant({ id, user, client_name }: GrantRow) {
  confirm({
    title: "Revoke this grant?",
    consequence: `The tokens that ${client_name ?? "its holder"} has for ${user} stop working here at once. A server that only checks signatures takes its access token until that expires.`,
    action: "Revoke",
    run: () => call("revoke_grant", { id }),
    done: "Revoked the grant.",
  });
}

export function revokeConsent({ id, user, client_name }: Consent) {
  confirm({
    title: "Revoke this consent?",
    consequence: `${user} is asked again at the next sign-in with ${client_name}. Tokens that it already has go on working.`,
    action: "Revoke",
    run: () => call("revoke_consent", { id }),
    done: "Revoked the consent.",
  });
}
