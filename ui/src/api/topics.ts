import type { Operations, Topic } from "./bindings";

/** For each operation that only reads: the changes after which its answer may differ. */
export const TOPICS = {
  status: ["clients", "documents", "policy", "users", "faults"],
  traffic: ["activity"],
  list_clients: ["clients"],
  get_client: ["clients", "documents", "policy"],
  show_secret: ["clients"],
  check_client: ["policy"],
  preview_clients: ["clients", "grants"],
  client_logo: [],
  list_initial_tokens: ["initial_tokens"],
  list_documents: ["documents", "policy"],
  list_snapshots: ["documents"],
  diff_snapshots: [],
  inspect_document: ["policy"],
  list_local_documents: ["documents"],
  list_flows: ["activity"],
  list_events: ["activity"],
  flow_report: [],
  preview_remedy: ["clients", "policy"],
  list_grants: ["grants", "clients", "users"],
  list_consents: ["grants", "clients", "users"],
  inspect_token: ["grants", "clients", "keys", "users"],
  list_keys: ["keys"],
  list_settings: ["policy"],
  list_scopes: ["policy"],
  preview_policy: ["clients", "policy"],
  list_users: ["users"],
  list_audit: ["audit"],
  list_gateways: ["gateways", "policy"],
  describe_faults: [],
  list_faults: ["faults"],
  check_config: ["clients", "documents", "gateways", "policy", "users"],
  list_backups: ["backups"],
} satisfies Partial<Record<keyof Operations, Topic[]>>;

export type Reading = keyof typeof TOPICS;
