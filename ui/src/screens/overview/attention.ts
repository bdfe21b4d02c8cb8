import type { Attention, Concern } from "@/api";
import { href } from "@/state";

const WAYS: Record<Concern, { label: string; href: string }> = {
  pending_clients: { label: "Review", href: href("clients", { status: "pending" }) },
  changed_documents: { label: "See the changes", href: href("documents") },
  held_documents: { label: "Review", href: href("documents") },
  risky_setting: { label: "Open the setting", href: href("policy") },
  faults_active: { label: "See the faults", href: href("faults") },
  no_password: { label: "Set a password", href: href("users") },
  secrets_in_file: { label: "Open the setting", href: href("policy", { search: "SECRETS" }) },
  events_dropped: { label: "See activity", href: href("activity") },
};

/** Where the operator can deal with it. */
export function wayTo({ concern, setting }: Attention) {
  return { ...WAYS[concern], ...(setting && { href: href("policy", { search: setting }) }) };
}
