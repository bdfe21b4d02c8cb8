// Generated from the Rust types by `./x generate`.

export interface Operations {
  /** Addresses, counts and whatever awaits attention. */
  status: { args: Record<string, never>, result: Status };
  /** Accepted and refused requests, and stopped flows, over the last `minutes`, ten years at most, in 60 equal buckets. */
  traffic: { args: { minutes: number }, result: Array<TrafficBucket> };
  /** Runs a real flow against this server, from the first 401 to a call of `whoami`. */
  try_mechanism: { args: { kind: ClientKind }, result: Trial };
  /** The same, with a token that is got by one of OAuth's extensions. */
  try_extension: { args: { extension: Extension }, result: Trial };
  /** Clients of all three kinds that match the query. */
  list_clients: { args: { query: ClientQuery }, result: Page<ClientRow> };
  /** What a client declared, and what policy grants it. */
  get_client: { args: { client_id: string }, result: ClientDetail };
  /** Judges a draft for a new client, or for an edit of `client_id`, and saves nothing. */
  check_client: { args: { client_id: string | null, draft: Draft }, result: Checks };
  /** Registers a user-defined client. A confidential one comes back with its secret. */
  add_client: { args: { draft: Draft }, result: SavedClient };
  /** Edits a user-defined or DCR client. A CIMD client is edited by its document. */
  edit_client: { args: { client_id: string, draft: Draft }, result: SavedClient };
  /** A user-defined client's secret. */
  show_secret: { args: { client_id: string }, result: SavedClient };
  /** Makes a new secret. `overlap` is how long the old secret goes on working, such as `1h`. */
  rotate_secret: { args: { client_id: string, overlap: string | null }, result: SavedClient };
  /** What disabling or removing these clients would end. */
  preview_clients: { args: { selection: Selection }, result: SelectionPreview };
  /** Approves, enables, disables or removes clients, all or nothing. Returns how many clients changed. */
  change_clients: { args: { selection: Selection, action: ClientAction }, result: number };
  /** Makes a DCR client user-defined, keeping its id, secret and grants. */
  promote_client: { args: { client_id: string }, result: SavedClient };
  /** Disables a CIMD client, even one that has not been seen yet. */
  block_client: { args: { client_id: string }, result: null };
  /** The client's logo as a `data:` URL, if it has one that passes the checks. */
  client_logo: { args: { client_id: string }, result: string | null };
  /** The tokens that let clients register under `OAUTH_DCR_MODE=token`, without their values. */
  list_initial_tokens: { args: Record<string, never>, result: Array<InitialToken> };
  /** Makes an initial access token, which is shown only this once. `lifetime` is a span such as `7d`. */
  add_initial_token: { args: { label: string, lifetime: string, max_uses: number | null }, result: NewInitialToken };
  /** Ends an initial access token. Clients that registered with it stay. */
  remove_initial_token: { args: { id: string }, result: null };
  /** Every CIMD URL with a snapshot, most recently seen first. */
  list_documents: { args: Record<string, never>, result: Array<DocumentRow> };
  /** A document's versions, newest first. */
  list_snapshots: { args: { url: string }, result: Array<Snapshot> };
  /** Compares two snapshots. Without ids, the latest and the one before. */
  diff_snapshots: { args: { url: string, from: number | null, to: number | null }, result: SnapshotDiff };
  /** Fetches the document now, as a client's request would. */
  refresh_document: { args: { url: string }, result: Inspection };
  /** Drops the cached copy, so that the next request fetches. */
  evict_document: { args: { url: string }, result: null };
  /** Marks the document's security-relevant changes as seen. */
  acknowledge_document: { args: { url: string }, result: null };
  /** The pinned documents, each with the version that waits for approval. */
  list_pins: { args: Record<string, never>, result: Array<Pin> };
  /** Approves a document as it was last seen. What later versions add waits for approval. */
  pin_document: { args: { url: string }, result: Pin };
  /** Lets a document's changes take effect at once again. */
  unpin_document: { args: { url: string }, result: null };
  /** Approves one version of a pinned document, named by its SHA-256: by default the latest. */
  approve_document: { args: { url: string, version: string | null }, result: Pin };
  /** Every check of a URL or of JSON text. Nothing is cached or recorded. */
  inspect_document: { args: { subject: Subject }, result: Inspection };
  /** The documents that stand in for https URLs. */
  list_local_documents: { args: Record<string, never>, result: Array<LocalDocument> };
  /** Adds or replaces the local document for the URL that is its `client_id`. */
  save_local_document: { args: { text: string }, result: Inspection };
  /** Removes a local document, and ends its client's grants and consents. */
  remove_local_document: { args: { url: string }, result: null };
  /** Clients' requests grouped into flows, most recently active first. */
  list_flows: { args: { query: FlowQuery }, result: Page<Flow> };
  /** The requests that the server answered, oldest first. */
  list_events: { args: { query: EventQuery }, result: Array<Event> };
  /** As `list_events`, but only the requests that were refused. */
  list_refusals: { args: { query: EventQuery }, result: Array<Event> };
  /** A flow with its sequence diagram and, if it has stopped, the likely causes. */
  get_flow: { args: { flow_id: number }, result: FlowDetail };
  /** A flow as redacted Markdown with a Mermaid diagram, for a bug tracker. */
  flow_report: { args: { flow_id: number }, result: string };
  /** A flow as the text of a redacted HAR file. */
  flow_har: { args: { flow_id: number }, result: string };
  /** What a client's latest requests show of its habits. */
  report_card: { args: { client_id: string }, result: ReportCard };
  /** What a refusal's remedy would change. */
  preview_remedy: { args: { remedy: Remedy }, result: RemedyPreview };
  /** Carries out a refusal's remedy, all or nothing. */
  apply_remedy: { args: { remedy: Remedy }, result: null };
  /** What users have granted to clients. */
  list_grants: { args: { query: GrantQuery }, result: Page<GrantRow> };
  /** Ends a grant, and so its tokens. */
  revoke_grant: { args: { id: string }, result: null };
  /** The consents that are remembered. */
  list_consents: { args: { query: GrantQuery }, result: Page<Consent> };
  /** Forgets a consent, so that the user is asked again. Its grants go on. */
  revoke_consent: { args: { id: string }, result: null };
  /** Mints an access token. Defaults: the first user, the read scopes, the default resource. */
  mint_token: { args: { user: string | null, scope: string | null, resource: string | null }, result: MintedToken };
  /** As `mint_token`, with a client, claims, audiences, a lifetime or a flaw. */
  issue_token: { args: { request: TokenRequest }, result: MintedToken };
  /** Decodes a token, and says whether this server would take it. */
  inspect_token: { args: { token: string }, result: TokenReport };
  /** The public halves of the signing keys. */
  list_keys: { args: Record<string, never>, result: Array<SigningKey> };
  /** Replaces the signing keys. The old ones stay published until their tokens expire. */
  rotate_keys: { args: Record<string, never>, result: Array<SigningKey> };
  /** Every setting, with its value and where that came from. */
  list_settings: { args: Record<string, never>, result: Array<SettingRow> };
  /** The scope catalogue. */
  list_scopes: { args: Record<string, never>, result: Array<ScopeRow> };
  /** Who would gain or lose what. Fails just as `change_policy` would on a bad value. */
  preview_policy: { args: { changes: Array<PolicyChange> }, result: PolicyPreview };
  /** Changes settings and scopes, all or nothing. */
  change_policy: { args: { changes: Array<PolicyChange> }, result: null };
  /** The test users. */
  list_users: { args: Record<string, never>, result: Array<User> };
  /** Adds a test user. */
  add_user: { args: { id: string, draft: UserDraft }, result: User };
  /** Changes a user's name, email address or password. */
  edit_user: { args: { id: string, draft: UserDraft }, result: User };
  /** Removes a user, with their sessions, grants and consents. */
  remove_user: { args: { id: string }, result: null };
  /** The claims of the access token that would result. Fails just as `set_claims` would. */
  preview_claims: { args: { owner: ClaimsOwner, draft: ClaimsDraft }, result: JsonValue };
  /** Sets the claims of a user or a user-defined client, or the subject of a user. */
  set_claims: { args: { owner: ClaimsOwner, draft: ClaimsDraft }, result: null };
  /** The issuers whose workload identities, ID-JAGs or software statements are believed. */
  list_issuers: { args: Record<string, never>, result: Array<TrustedIssuer> };
  /** Trusts an issuer for one purpose. If it is trusted already, its lists are extended. */
  add_issuer: { args: { entry: TrustedIssuer }, result: TrustedIssuer };
  /** Replaces an issuer's keys and lists. */
  edit_issuer: { args: { entry: TrustedIssuer }, result: TrustedIssuer };
  /** Stops trusting an issuer, for one purpose or all, and ends the tokens that rest on it. */
  remove_issuer: { args: { issuer: string, purpose: Purpose | null }, result: null };
  /** The gateways, each with the URL to give to MCP clients. */
  list_gateways: { args: Record<string, never>, result: Array<GatewayRow> };
  /** Puts authorization in front of an MCP server that has none. */
  add_gateway: { args: { gateway: Gateway }, result: GatewayRow };
  /** Replaces the gateway of that name. */
  edit_gateway: { args: { gateway: Gateway }, result: GatewayRow };
  /** Removes a gateway, and ends its open streams. */
  remove_gateway: { args: { name: string }, result: null };
  /** Tests an MCP server that trusts this one: by every mechanism, or as a real client. */
  probe: { args: { url: string, client: KnownClient | null }, result: ProbeReport };
  /** As `probe`, with a choice of user, and of whether a warning is a failure. */
  probe_with: { args: { url: string, options: ProbeOptions }, result: ProbeReport };
  /** Every fault that there is. */
  describe_faults: { args: Record<string, never>, result: Array<FaultDescription> };
  /** The faults that are switched on. */
  list_faults: { args: Record<string, never>, result: Array<ActiveFault> };
  /** Switches a fault on, in place of the same fault for the same client. */
  add_fault: { args: { name: Fault, limits: FaultLimits }, result: ActiveFault };
  /** Switches off one fault, or all. Returns how many ended. */
  clear_faults: { args: { name: Fault | null }, result: number };
  /** Begins to grade a client that a person operates, on a throwaway server. It ends any earlier sitting. */
  start_grading: { args: Record<string, never>, result: Sitting };
  /** The sitting that is under way, or the last one. */
  get_grading: { args: Record<string, never>, result: Sitting | null };
  /** Judges the scenario that is under way, and begins the next. */
  next_scenario: { args: Record<string, never>, result: Sitting };
  /** Ends the sitting early, and stops its server. */
  stop_grading: { args: Record<string, never>, result: Sitting };
  /** What `apply_config` would change. Fails just as it would, with a line for each mistake. */
  check_config: { args: { file: ConfigFile }, result: ConfigReport };
  /** Applies a config file, all or nothing. What the file does not declare is left alone. */
  apply_config: { args: { file: ConfigFile }, result: ConfigReport };
  /** The text of a config file that declares what is here now, without secrets. */
  export_config: { args: Record<string, never>, result: string };
  /** The backups in the data folder, newest first. */
  list_backups: { args: Record<string, never>, result: Array<BackupFile> };
  /** Copies the database to a new file, or under a dated name into a folder: by default the data folder's own. */
  back_up: { args: { path: string | null }, result: NewBackup };
  /** Takes back settings, scopes, users, clients, documents, gateways and issuers, all or nothing. */
  restore: { args: { path: string }, result: Restoration };
  /** Changes to clients, keys and settings, newest first. */
  list_audit: { args: { query: AuditQuery }, result: Page<AuditEntry> };
  /** The text of a file with every entry that matches, whatever `offset` and `limit` are. */
  export_audit: { args: { query: AuditQuery, format: ExportFormat }, result: string };
}

/** For each operation that only reads: the changes after which its answer may differ. */
export const TOPICS = {
  status: ["clients","documents","policy","users","faults"],
  traffic: ["activity"],
  list_clients: ["clients"],
  get_client: ["clients","documents","policy"],
  check_client: ["policy"],
  show_secret: ["clients"],
  preview_clients: ["clients","grants"],
  client_logo: [],
  list_initial_tokens: ["initial_tokens"],
  list_documents: ["documents","policy"],
  list_snapshots: ["documents"],
  diff_snapshots: [],
  list_pins: ["documents","policy"],
  inspect_document: ["issuers","policy"],
  list_local_documents: ["documents"],
  list_flows: ["activity"],
  list_events: ["activity"],
  list_refusals: ["activity"],
  get_flow: ["activity"],
  flow_report: [],
  flow_har: [],
  report_card: ["activity","clients"],
  preview_remedy: ["clients","issuers","policy"],
  list_grants: ["grants","clients","users"],
  list_consents: ["grants","clients","users"],
  inspect_token: ["grants","clients","issuers","keys","users"],
  list_keys: ["keys"],
  list_settings: ["policy"],
  list_scopes: ["policy"],
  preview_policy: ["clients","policy"],
  list_users: ["users"],
  preview_claims: ["clients","policy","users"],
  list_issuers: ["issuers"],
  list_gateways: ["gateways","policy"],
  describe_faults: [],
  list_faults: ["faults"],
  get_grading: ["grading"],
  check_config: ["clients","documents","gateways","issuers","policy","users"],
  list_backups: ["backups"],
  list_audit: ["audit"],
} satisfies Partial<Record<keyof Operations, Topic[]>>;

export type Reading = keyof typeof TOPICS;

/** The tiers that are open to each kind of client while no setting lists its scopes. */
export const DEFAULT_TIERS: Record<ClientKind, Tier[]> = {"user-defined":["read"],"dcr":["read","write"],"cimd":["read"]};

export type ActiveFault = { 
/**
 * `null`: it strikes every client.
 */
client_id: string | null, 
/**
 * `null`: it lasts until it is cleared or the server stops.
 */
remaining: number | null, struck: number, delay_seconds: number | null, name: Fault, group: FaultGroup, effect: string, 
/**
 * What a correct client does about it.
 */
correct_client: string, 
/**
 * Whether it can be limited to one client.
 */
can_single_out: boolean, };

/**
 * Callers match on `code`; `message` names the cause and the way out.
 */
export type AdminError = { code: ErrorCode, message: string, 
/**
 * Every check that the input went through, with the JSON path of each fault.
 */
checks: Checks, };

export type Arrow = { from: Party, to: Party, label: string, 
/**
 * The request that it belongs to. This and `outcome` are `null` for the step that is missing.
 */
event_id: number | null, outcome: Outcome | null, };

export type Attention = { concern: Concern, message: string, setting: Setting | null, };

export type AuditAction = "backup.restore" | "client.add" | "client.approve" | "client.block_host" | "client.claims" | "client.collect" | "client.disable" | "client.discover" | "client.edit" | "client.enable" | "client.evict" | "client.promote" | "client.register" | "client.remove" | "client.rotate" | "client.stand_in" | "client.update" | "consent.revoke" | "document.add" | "document.approve" | "document.edit" | "document.pin" | "document.remove" | "document.unpin" | "gateway.add" | "gateway.edit" | "gateway.remove" | "grant.revoke" | "initial_token.add" | "initial_token.remove" | "issuer.add" | "issuer.edit" | "issuer.remove" | "key.create" | "key.rotate" | "scope.add" | "scope.edit" | "scope.remove" | "setting.set" | "setting.unset" | "token.mint" | "user.add" | "user.edit" | "user.password" | "user.remove";

export type AuditEntry = { id: number, at: Timestamp, 
/**
 * Such as `window`, `browser`, `cli`, `client at 127.0.0.1` or `collector`. In a team's registry,
 * the window and the command line are followed by the operator's name.
 */
actor: string, 
/**
 * Such as `client.disable` or `setting.set`.
 */
action: string, subject: string, 
/**
 * `null` for what did not exist.
 */
before: JsonValue, after: JsonValue, };

export type AuditQuery = { 
/**
 * Part of the actor, action or subject.
 */
search?: string, subject?: string, 
/**
 * Only what operators did, or only what clients and the server did.
 */
by_operator?: boolean, offset?: number, limit?: number, };

export type AuthMethod = "none" | "client_secret_basic" | "client_secret_post" | "private_key_jwt";

export type AwaitedStep = { step: Endpoint, until: Timestamp, };

export type BackupFile = { path: string, bytes: number, made_at: Timestamp, };

export type Check = { 
/**
 * What was checked, such as `redirect_uri`.
 */
name: string, verdict: Verdict, summary: string, 
/**
 * Present unless the check passed.
 */
explanation?: Explanation, };

/**
 * The checks of one request or document, in the order they ran.
 */
export type Checks = Array<Check>;

/**
 * Whatever is left out keeps its present value.
 */
export type ClaimsDraft = { 
/**
 * For a user: the `sub` of their tokens, exactly as given. `""` makes it the id again.
 */
subject?: string, 
/**
 * They replace all the present ones.
 */
claims?: { [key in string]: JsonValue }, };

export type ClaimsOwner = { "user": string } | { "client": string };

export type Client = { client_id: string, kind: ClientKind, status: ClientStatus, 
/**
 * A CIMD client whose document the operator supplied, in place of the one at its URL.
 */
local: boolean, client_name?: string, redirect_uris: Array<string>, grant_types: Array<GrantType>, response_types: Array<string>, token_endpoint_auth_method: AuthMethod, 
/**
 * Only a CIMD document can offer more than one method.
 */
token_endpoint_auth_methods_supported?: Array<AuthMethod>, scope?: Scopes, jwks?: JsonValue, jwks_uri?: string, application_type?: string, client_uri?: string, logo_uri?: string, tos_uri?: string, policy_uri?: string, contacts?: Array<string>, software_id?: string, software_version?: string, software_statement?: string, 
/**
 * The trusted issuer whose software statement names this client. The server sets it.
 */
verified_publisher?: string, post_logout_redirect_uris?: Array<string>, dpop_bound_access_tokens?: boolean, require_pushed_authorization_requests?: boolean, 
/**
 * The MCP server that a user-defined client is. It exchanges only tokens that are for that.
 */
resource?: string, };

export type ClientAction = "approve" | "enable" | "disable" | "remove";

export type ClientCounts = { user_defined: number, dcr: number, cimd: number, 
/**
 * DCR clients that await review.
 */
pending: number, };

export type ClientDetail = { 
/**
 * The metadata as the client or the operator sent it.
 */
declared: JsonValue, granted: Granted, secret: SecretState, 
/**
 * Until when the secret before the last rotation works.
 */
previous_secret_expires_at: Timestamp | null, 
/**
 * The address that a DCR client registered from.
 */
registered_from: string | null, 
/**
 * They are added to its access tokens.
 */
claims: { [key in string]: JsonValue }, client_id_issued_at: number, created_at: Timestamp, 
/**
 * When it last got a token, to the minute.
 */
last_used_at: Timestamp | null, 
/**
 * Shared by DCR registrations with the same name, software, redirects and status.
 */
group: string, 
/**
 * How many clients this row stands for: 1 unless the list is grouped.
 */
group_size: number, client_id: string, kind: ClientKind, status: ClientStatus, 
/**
 * A CIMD client whose document the operator supplied, in place of the one at its URL.
 */
local: boolean, client_name?: string, redirect_uris: Array<string>, grant_types: Array<GrantType>, response_types: Array<string>, token_endpoint_auth_method: AuthMethod, 
/**
 * Only a CIMD document can offer more than one method.
 */
token_endpoint_auth_methods_supported?: Array<AuthMethod>, scope?: Scopes, jwks?: JsonValue, jwks_uri?: string, application_type?: string, client_uri?: string, logo_uri?: string, tos_uri?: string, policy_uri?: string, contacts?: Array<string>, software_id?: string, software_version?: string, software_statement?: string, 
/**
 * The trusted issuer whose software statement names this client. The server sets it.
 */
verified_publisher?: string, post_logout_redirect_uris?: Array<string>, dpop_bound_access_tokens?: boolean, require_pushed_authorization_requests?: boolean, 
/**
 * The MCP server that a user-defined client is. It exchanges only tokens that are for that.
 */
resource?: string, };

export type ClientKind = "user-defined" | "dcr" | "cimd";

export type ClientQuery = { 
/**
 * Part of a name, id or redirect URI.
 */
search?: string, kind?: ClientKind, status?: ClientStatus, 
/**
 * Only clients that never got a token, or only those that did.
 */
unused?: boolean, 
/**
 * One row, the newest, for each group of look-alike DCR registrations. Has no effect beside
 * `search`, `unused` or `group`, which could match a row that grouping hides.
 */
grouped?: boolean, 
/**
 * Only the members of this group.
 */
group?: string, sort?: ClientSort, descending?: boolean, offset?: number, 
/**
 * All rows if absent.
 */
limit?: number, };

export type ClientRow = { client_id_issued_at: number, created_at: Timestamp, 
/**
 * When it last got a token, to the minute.
 */
last_used_at: Timestamp | null, 
/**
 * Shared by DCR registrations with the same name, software, redirects and status.
 */
group: string, 
/**
 * How many clients this row stands for: 1 unless the list is grouped.
 */
group_size: number, client_id: string, kind: ClientKind, status: ClientStatus, 
/**
 * A CIMD client whose document the operator supplied, in place of the one at its URL.
 */
local: boolean, client_name?: string, redirect_uris: Array<string>, grant_types: Array<GrantType>, response_types: Array<string>, token_endpoint_auth_method: AuthMethod, 
/**
 * Only a CIMD document can offer more than one method.
 */
token_endpoint_auth_methods_supported?: Array<AuthMethod>, scope?: Scopes, jwks?: JsonValue, jwks_uri?: string, application_type?: string, client_uri?: string, logo_uri?: string, tos_uri?: string, policy_uri?: string, contacts?: Array<string>, software_id?: string, software_version?: string, software_statement?: string, 
/**
 * The trusted issuer whose software statement names this client. The server sets it.
 */
verified_publisher?: string, post_logout_redirect_uris?: Array<string>, dpop_bound_access_tokens?: boolean, require_pushed_authorization_requests?: boolean, 
/**
 * The MCP server that a user-defined client is. It exchanges only tokens that are for that.
 */
resource?: string, };

export type ClientSort = "created" | "name" | "last_used";

export type ClientStatus = "active" | "pending" | "disabled";

export type Concern = "pending_clients" | "changed_documents" | "risky_setting" | "faults_active" | "no_password" | "secrets_in_file" | "events_dropped" | "held_documents";

export type ConfigFile = { text: string, 
/**
 * Absolute. It is named in mistakes, and the paths in the file are relative to it.
 */
path?: string, 
/**
 * The values of the variables that the file names for secrets.
 */
environment?: { [key in string]: string }, };

export type ConfigReport = { 
/**
 * Empty if all is as the file declares. `before` is `null` for what is new.
 */
edits: Array<Edit>, 
/**
 * Risks, warnings, and settings that something stronger overrides.
 */
notes: Array<string>, };

export type Consent = { id: string, client_id: string, client_name: string, user: string, resource: string, scope: Scopes, given_at: Timestamp, };

export type CurrentScenario = { 
/**
 * The URL to give to the client. It is the same in each scenario.
 */
mcp: string, name: Scenario, description: string, 
/**
 * It counts from 1.
 */
number: number, total: number, progress: Progress, 
/**
 * What the person does now.
 */
instruction: string, };

export type DcrMode = "open" | "review" | "token" | "off";

export type DocumentRow = { url: string, client_name: string | null, local: boolean, 
/**
 * The latest snapshot's verdict.
 */
accepted: boolean, snapshots: number, last_seen: Timestamp, 
/**
 * A security-relevant change that no operator has acknowledged.
 */
changed: boolean, 
/**
 * What the latest response allowed; `null` for a local document.
 */
lifetime: Lifetime | null, 
/**
 * `null` when the next request will fetch.
 */
cached_until: Timestamp | null, 
/**
 * Why the last fetch brought no document, if it did not.
 */
last_failure: Explanation | null, };

/**
 * A new client, or a change to one. Whatever is left out keeps its default or its present value.
 */
export type Draft = { client_name?: string, redirect_uris?: Array<string>, grant_types?: Array<GrantType>, token_endpoint_auth_method?: AuthMethod, 
/**
 * Permission scopes, with spaces between them.
 */
scope?: string, jwks?: JsonValue, 
/**
 * For this and the links below, `""` removes the value.
 */
jwks_uri?: string, client_uri?: string, logo_uri?: string, 
/**
 * The MCP server that the client is, whose tokens alone it may exchange.
 */
resource?: string, post_logout_redirect_uris?: Array<string>, dpop_bound_access_tokens?: boolean, require_pushed_authorization_requests?: boolean, };

export type Edit = { 
/**
 * Such as `OAUTH_CIMD_ALLOWED_SCOPES`, or "redirect_uris of Cursor".
 */
subject: string, before: JsonValue, after: JsonValue, };

export type Endpoint = "resource_metadata" | "discovery" | "keys" | "register" | "authorize" | "sign_in" | "consent" | "par" | "device_authorization" | "logout" | "token" | "userinfo" | "revoke" | "introspect" | "mcp" | "probe" | "other";

export type ErrorCode = "invalid" | "not_found" | "conflict" | "bad_setting" | "port_taken" | "folder_in_use" | "keychain" | "storage" | "unauthorized" | "unavailable" | "internal";

/**
 * One request and what became of it. It holds nothing secret.
 */
export type Event = { id: number, flow_id: number, at: Timestamp, endpoint: Endpoint, outcome: Outcome, 
/**
 * The refusal's code.
 */
reason: Reason | null, summary: string, client_id: string | null, client_name: string | null, client_kind: ClientKind | null, local: boolean, user: string | null, address: string, micros: number, checks: Checks, request: RequestRecord, response: ResponseRecord, };

export type EventQuery = { flow_id?: number, client_id?: string, 
/**
 * Only events with a greater id.
 */
after?: number, 
/**
 * Only this many of the latest events.
 */
limit?: number, };

/**
 * Everything there is to say about one refusal or warning.
 */
export type Explanation = { reason: Reason, error: OAuthError, description: string, sent: string | null, expected: string | null, 
/**
 * The JSON path of the member at fault.
 */
path: string | null, rule: string, source: string, fix: string, 
/**
 * Present when an operator can mend it; otherwise only the client's author can.
 */
remedy: Remedy | null, 
/**
 * Other ways in which an operator can mend it.
 */
other_remedies?: Array<Remedy>, };

export type ExportFormat = "csv" | "jsonl";

export type Extension = "device" | "id-jag" | "dpop" | "workload" | "token-exchange" | "software-statement" | "par";

export type Fault = "token-503" | "token-slow" | "token-malformed" | "refresh-rejected" | "short-tokens" | "client-forgotten" | "consent-denied" | "wrong-iss" | "no-iss" | "wrong-state" | "no-cimd" | "no-dcr" | "oidc-discovery-only" | "no-resource-metadata" | "no-metadata-pointer" | "endless-step-up" | "jwks-503" | "jwks-slow" | "introspect-503" | "resource-mismatch" | "issuer-mismatch" | "iss-normalized" | "no-iss-promise" | "no-pkce" | "moved-resource-metadata" | "token-expired" | "narrow-challenge" | "kept-refresh-token";

export type FaultDescription = { name: Fault, group: FaultGroup, effect: string, 
/**
 * What a correct client does about it.
 */
correct_client: string, 
/**
 * Whether it can be limited to one client.
 */
can_single_out: boolean, };

/**
 * Where a fault strikes.
 */
export type FaultGroup = "discovery" | "callback" | "token" | "mcp_server" | "resource_server";

export type FaultLimits = { 
/**
 * How many requests it strikes before it ends by itself.
 */
times?: number, client_id?: string, 
/**
 * For `token-slow`: a span such as `20s`. 5 seconds if absent.
 */
delay?: string, };

/**
 * A verdict, with the requests that show it.
 */
export type Finding = { 
/**
 * The first few, oldest first.
 */
evidence: Array<Event>, 
/**
 * What was checked, such as `redirect_uri`.
 */
name: string, verdict: Verdict, summary: string, 
/**
 * Present unless the check passed.
 */
explanation?: Explanation, };

/**
 * One client's requests from discovery to its MCP calls.
 */
export type Flow = { id: number, 
/**
 * `null` until a request names a client.
 */
client_id: string | null, client_name: string | null, client_kind: ClientKind | null, local: boolean, user: string | null, started_at: Timestamp, last_at: Timestamp, events: number, refusals: number, warnings: number, 
/**
 * The latest event's outcome and summary.
 */
outcome: Outcome, summary: string, 
/**
 * The request that should come next.
 */
awaits: AwaitedStep | null, 
/**
 * The awaited step, once it is overdue.
 */
stopped: Endpoint | null, };

export type FlowDetail = { flow: Flow, 
/**
 * The sequence diagram, from top to bottom.
 */
arrows: Array<Arrow>, 
/**
 * Present if the flow has stopped.
 */
stop: Stop | null, };

export type FlowQuery = { 
/**
 * Part of a client's name or id, a user, the summary or a reason code.
 */
search?: string, client_id?: string, kind?: ClientKind, 
/**
 * Only flows with a refusal, or only those without.
 */
refused?: boolean, 
/**
 * Only flows that have stopped, or only the others.
 */
stopped?: boolean, offset?: number, limit?: number, };

export type Gateway = { 
/**
 * It is served at `/gateway/{name}`.
 */
name: string, 
/**
 * The MCP server behind it.
 */
url: string, 
/**
 * What every request needs.
 */
scope: Scopes, 
/**
 * What calling a tool needs besides, by the tool's name.
 */
tools: { [key in string]: Scopes }, };

export type GatewayRow = { 
/**
 * The URL to give to MCP clients.
 */
resource: string, 
/**
 * Warns of scopes that the catalogue does not have.
 */
checks: Checks, 
/**
 * It is served at `/gateway/{name}`.
 */
name: string, 
/**
 * The MCP server behind it.
 */
url: string, 
/**
 * What every request needs.
 */
scope: Scopes, 
/**
 * What calling a tool needs besides, by the tool's name.
 */
tools: { [key in string]: Scopes }, };

export type Grade = { 
/**
 * Whether no scenario failed.
 */
passed: boolean, scenarios: Array<ScenarioResult>, 
/**
 * The same as JUnit XML.
 */
junit: string, };

export type GrantQuery = { 
/**
 * Part of a client's name, id or redirect URI, a user, a resource or a scope.
 */
search?: string, client_id?: string, user?: string, offset?: number, limit?: number, };

/**
 * What one sign-in gave one client.
 */
export type GrantRow = { id: string, 
/**
 * `null` for a test token that an operator minted.
 */
client_id: string | null, client_name: string | null, client_kind: ClientKind | null, user: string, scope: Scopes, resources: Array<Resource>, refreshable: boolean, created_at: Timestamp, last_used_at: Timestamp, expires_at: Timestamp, };

export type GrantType = "authorization_code" | "refresh_token" | "client_credentials" | "urn:ietf:params:oauth:grant-type:device_code" | "urn:ietf:params:oauth:grant-type:token-exchange" | "urn:ietf:params:oauth:grant-type:jwt-bearer";

/**
 * What policy gives a client today.
 */
export type Granted = { scopes: Array<string>, grant_types: Array<GrantType>, auth_methods: Array<AuthMethod>, 
/**
 * Why it gets no refresh token, if it gets none.
 */
no_refresh: Explanation | null, 
/**
 * Why it cannot sign in at all, if it cannot.
 */
refusal: Explanation | null, };

/**
 * Header fields in the order received, with lower-case names.
 */
export type Headers = Array<[string, string]>;

export type Impact = { 
/**
 * `null` when the row stands for all DCR clients, which share one policy.
 */
client_id: string | null, name: string, kind: ClientKind, clients: number, 
/**
 * Scopes, or abilities such as "sign-in".
 */
gains: Array<string>, loses: Array<string>, };

export type InitialToken = { id: string, label: string, created_at: Timestamp, expires_at: Timestamp, uses: number, max_uses: number | null, };

/**
 * The control that edits a setting.
 */
export type Input = { "type": "switch" } | { "type": "choice", options: Array<string>, } | { "type": "number" } | { "type": "span" } | { "type": "list" } | { "type": "text" };

export type Inspection = { accepted: boolean, checks: Checks, 
/**
 * The client that an accepted document describes.
 */
client: Client | null, 
/**
 * The text that a URL gave.
 */
body: string | null, };

export type JsonValue = number | string | boolean | Array<JsonValue> | { [key in string]: JsonValue } | null;

/**
 * A real MCP client, whose metadata and requests the probe can imitate.
 */
export type KnownClient = "claude-code" | "claude" | "chatgpt" | "codex" | "vscode" | "zed" | "cursor" | "gemini-cli" | "mcp-inspector";

export type Lifetime = { seconds: number, 
/**
 * Where it came from, such as "max-age=300, less an Age of 20s".
 */
origin: string, };

export type LocalAuthority = { name: string, 
/**
 * The path of its certificate.
 */
file: string, trust: Array<TrustStep>, };

export type LocalDocument = { client_id: string, text: string, updated_at: Timestamp, };

export type Mark = "passed" | "warned" | "failed" | "not_reached";

export type MemberChange = { member: string, 
/**
 * `null` where the member is absent.
 */
before: JsonValue, after: JsonValue, 
/**
 * The entries of a list, or the words of a scope, that came and went.
 */
added: Array<JsonValue>, removed: Array<JsonValue>, security: boolean, };

export type MintedToken = { access_token: string, token_type: string, expires_in: number, scope: Scopes, 
/**
 * The first resource or audience.
 */
resource: Resource, 
/**
 * The client, for a token of its own.
 */
user: string, };

export type NewBackup = { 
/**
 * What becomes of secrets.
 */
notes: Array<string>, path: string, bytes: number, made_at: Timestamp, };

export type NewInitialToken = { token: string, id: string, label: string, created_at: Timestamp, expires_at: Timestamp, uses: number, max_uses: number | null, };

export type OAuthError = "invalid_request" | "invalid_client" | "invalid_grant" | "invalid_scope" | "invalid_target" | "invalid_token" | "insufficient_scope" | "invalid_redirect_uri" | "invalid_client_metadata" | "unauthorized_client" | "unsupported_grant_type" | "unsupported_response_type" | "request_not_supported" | "request_uri_not_supported" | "access_denied" | "login_required" | "consent_required" | "authorization_pending" | "slow_down" | "expired_token" | "invalid_request_uri" | "invalid_dpop_proof" | "use_dpop_nonce" | "invalid_software_statement" | "unapproved_software_statement" | "server_error" | "temporarily_unavailable";

export type Outcome = "accepted" | "warned" | "challenged" | "refused";

export type Page<T> = { rows: Array<T>, 
/**
 * How many rows match, on all pages.
 */
total: number, };

export type Party = "client" | "browser" | "mcp_server" | "authorization_server" | "document_host";

export type Pin = { url: string, 
/**
 * The SHA-256 of the approved version.
 */
version: string, approved_at: Timestamp, 
/**
 * The latest version, if it allows more than the approved one.
 */
waiting: WaitingVersion | null, };

export type PolicyChange = { "change": "set", name: Setting, value: string, } | { "change": "unset", name: Setting, } | { "change": "add_to", name: Setting, items: Array<string>, } | { "change": "remove_from", name: Setting, items: Array<string>, } | { "change": "put_scope", name: string, tier: Tier, description: string | null, } | { "change": "remove_scope", name: string, };

export type PolicyPreview = { impacts: Array<Impact>, 
/**
 * What the operator should confirm before saving.
 */
risks: Array<string>, 
/**
 * Other consequences, such as a new issuer.
 */
notes: Array<string>, };

export type ProbeOptions = { 
/**
 * The client to imitate. Without one, the probe signs in by every mechanism.
 */
client?: KnownClient, 
/**
 * The id of the user who signs in. Without one, it is the first.
 */
user?: string, 
/**
 * A warning is a failure too.
 */
strict?: boolean, };

/**
 * A check that has no verdict.
 */
export type ProbeRemark = { name: string, summary: string, };

export type ProbeReport = { url: string, 
/**
 * The client that was imitated, if one was.
 */
client: KnownClient | null, 
/**
 * The id of the user who signed in.
 */
user: string, strict: boolean, 
/**
 * No MUST failed and, if `strict`, nothing warned. It says nothing of what is `not_tested`.
 */
passed: boolean, 
/**
 * In order. `failed` breaks a MUST; `warned` breaks a SHOULD, or is for the operator to mend.
 */
findings: Checks, 
/**
 * What is worth knowing, and is neither right nor wrong.
 */
notes: Array<ProbeRemark>, 
/**
 * The checks that could not be made, each with why.
 */
not_tested: Array<ProbeRemark>, 
/**
 * The names that `tools/list` gave.
 */
tools: Array<string>, 
/**
 * All of this as JUnit XML.
 */
junit: string, };

/**
 * How far the client has got in the scenario that is under way.
 */
export type Progress = { requests: number, 
/**
 * The tool calls that were answered.
 */
calls: number, 
/**
 * Whether `add_note`, which is the last, was among them.
 */
finished: boolean, };

/**
 * What an issuer is trusted for.
 */
export type Purpose = "workload" | "id-jag" | "statement";

export type Reason = "request.foreign_host" | "request.foreign_origin" | "request.no_route" | "request.misspelled_path" | "request.method" | "request.content_type" | "request.too_large" | "request.incomplete" | "request.missing_parameter" | "request.repeated_parameter" | "request.bad_parameter" | "request.object" | "request.rate_limited" | "client.unknown" | "client.disabled" | "client.pending" | "client.changed" | "client.is_user" | "client_id.malformed" | "client_id.not_https" | "client_id.has_query" | "client_id.is_server" | "client_id.cimd_off" | "client_id.host_blocked" | "client_id.host_not_allowed" | "fetch.special_address" | "fetch.scheme" | "fetch.no_such_host" | "fetch.dns" | "fetch.connection" | "fetch.proxy" | "fetch.offline" | "fetch.tls" | "fetch.timeout" | "fetch.redirect" | "fetch.status" | "fetch.content_type" | "fetch.compressed" | "fetch.too_large" | "fetch.withheld" | "json.malformed" | "json.byte_order_mark" | "metadata.wrong_type" | "metadata.too_large" | "metadata.ignored" | "metadata.untidy" | "metadata.no_name" | "metadata.no_application_type" | "metadata.no_grant" | "metadata.keys" | "metadata.secret" | "metadata.auth_method" | "metadata.held" | "metadata.client_id_mismatch" | "redirect_uri.unusable" | "redirect_uri.none" | "redirect_uri.missing" | "redirect_uri.not_registered" | "redirect_uri.changed" | "response_type.unsupported" | "grant_type.unsupported" | "grant_type.not_allowed" | "pkce.missing" | "pkce.method" | "pkce.malformed" | "pkce.mismatch" | "scope.malformed" | "scope.not_allowed" | "scope.withheld" | "scope.uncatalogued" | "scope.empty" | "scope.widened" | "scope.withdrawn" | "resource.malformed" | "resource.defaulted" | "resource.audience_ignored" | "resource.not_granted" | "sign_in.expired" | "sign_in.other_browser" | "sign_in.required" | "sign_in.other_user" | "sign_in.unknown_user" | "sign_in.wrong_password" | "sign_in.throttled" | "sign_in.not_automatic" | "consent.required" | "consent.denied" | "authentication.missing" | "authentication.malformed" | "authentication.wrong_secret" | "authentication.wrong_method" | "authentication.other_place" | "assertion.malformed" | "assertion.signature" | "assertion.claims" | "assertion.replayed" | "assertion.rate_limited" | "assertion.required" | "code.unknown" | "code.expired" | "code.other_client" | "code.replayed" | "refresh_token.unknown" | "refresh_token.expired" | "refresh_token.replayed" | "refresh_token.not_issued" | "refresh_token.cannot_step_up" | "token.missing" | "token.in_query" | "token.malformed" | "token.signature" | "token.issuer" | "token.expired" | "token.not_yet_valid" | "token.revoked" | "token.audience" | "token.insufficient_scope" | "token.other_client" | "device.pending" | "device.slow_down" | "device.expired" | "device.unknown" | "device.user_code" | "par.required" | "par.nested" | "par.request_uri" | "logout.hint" | "logout.redirect_uri" | "dpop.missing" | "dpop.malformed" | "dpop.signature" | "dpop.claims" | "dpop.replayed" | "dpop.nonce" | "dpop.other_key" | "dpop.scheme" | "dpop.off" | "issuer.untrusted" | "issuer.keys" | "issuer.signature" | "issuer.rules" | "grant.malformed" | "grant.claims" | "grant.replayed" | "grant.subject_taken" | "grant.public_client" | "exchange.request" | "exchange.token" | "exchange.not_meant" | "exchange.audience" | "statement.invalid" | "statement.unbound" | "statement.required" | "registration.off" | "registration.initial_token" | "registration.access_token" | "registration.read_only" | "registration.under_review" | "registration.rate_limited" | "registration.full" | "logo.omitted" | "mcp.rejected" | "mcp.ambiguous" | "mcp.session" | "gateway.unknown" | "gateway.unreachable" | "gateway.unfit" | "fault.injected" | "fault.absent" | "probe.unreachable" | "probe.open" | "probe.challenge" | "probe.pointer" | "probe.scope" | "probe.metadata" | "probe.resource" | "probe.issuer" | "probe.out_of_reach" | "probe.token_refused" | "probe.status" | "probe.expiry" | "probe.audience" | "probe.other_issuer" | "probe.signature" | "probe.id_token" | "probe.type" | "probe.not_before" | "probe.refresh_token" | "probe.critical_header" | "probe.key_url" | "probe.malformed" | "probe.query_token" | "probe.every_request" | "probe.session_owner" | "probe.session_id" | "probe.scope_unchecked" | "probe.scope_status" | "probe.too_strict" | "probe.proxy" | "probe.proxy_consent" | "probe.dpop" | "probe.control" | "grade.sign_in" | "grade.resource" | "grade.audience" | "grade.stray_token" | "grade.every_request" | "grade.pkce" | "grade.verifier" | "grade.secret_in_url" | "grade.state" | "grade.other_state" | "grade.iss" | "grade.application_type" | "grade.registration" | "grade.other_issuer" | "grade.mechanism" | "grade.discovery" | "grade.resource_metadata" | "grade.server_metadata" | "grade.scope" | "grade.step_up" | "grade.refresh" | "grade.rotation" | "grade.parallel_refresh" | "grade.retry" | "grade.too_strict" | "grade.hang" | "record.abridged" | "record.unreadable" | "server.failure" | "server.unavailable";

/**
 * What an operator can do about a refusal: a button in the console, a command in a message.
 */
export type Remedy = { 
/**
 * The button's text, such as "Allow mcp:write".
 */
label: string, steps: Array<Step>, };

export type RemedyPreview = { 
/**
 * Empty if the remedy has been applied already.
 */
edits: Array<Edit>, 
/**
 * The same change from the CLI.
 */
command: string, impacts: Array<Impact>, 
/**
 * What the operator should confirm before saving.
 */
risks: Array<string>, 
/**
 * Other consequences, such as a new issuer.
 */
notes: Array<string>, };

export type ReportCard = { 
/**
 * How many requests were read.
 */
requests: number, 
/**
 * The worst come first.
 */
findings: Array<Finding>, 
/**
 * The habits of which the requests show nothing either way.
 */
not_seen: Array<string>, };

export type RequestRecord = { method: string, path: string, headers: Array<[string, string]>, 
/**
 * The query, form or JSON body as JSON; `null` if there was none.
 */
body: JsonValue, 
/**
 * The header and claims of each proof and assertion, by where it was sent. No signature is kept.
 */
decoded?: JsonValue, };

/**
 * A resource in the client's own spelling, which is what its server will look for in `aud`.
 */
export type Resource = string;

export type ResponseRecord = { status: number, headers: Array<[string, string]>, body: JsonValue, };

export type Restoration = { 
/**
 * A backup of what was there before.
 */
undo: BackupFile, 
/**
 * What became of secrets and sign-ins.
 */
notes: Array<string>, };

export type SavedClient = { 
/**
 * Present when a secret was made or asked for.
 */
client_secret?: string, checks: Checks, client_id_issued_at: number, created_at: Timestamp, 
/**
 * When it last got a token, to the minute.
 */
last_used_at: Timestamp | null, 
/**
 * Shared by DCR registrations with the same name, software, redirects and status.
 */
group: string, 
/**
 * How many clients this row stands for: 1 unless the list is grouped.
 */
group_size: number, client_id: string, kind: ClientKind, status: ClientStatus, 
/**
 * A CIMD client whose document the operator supplied, in place of the one at its URL.
 */
local: boolean, client_name?: string, redirect_uris: Array<string>, grant_types: Array<GrantType>, response_types: Array<string>, token_endpoint_auth_method: AuthMethod, 
/**
 * Only a CIMD document can offer more than one method.
 */
token_endpoint_auth_methods_supported?: Array<AuthMethod>, scope?: Scopes, jwks?: JsonValue, jwks_uri?: string, application_type?: string, client_uri?: string, logo_uri?: string, tos_uri?: string, policy_uri?: string, contacts?: Array<string>, software_id?: string, software_version?: string, software_statement?: string, 
/**
 * The trusted issuer whose software statement names this client. The server sets it.
 */
verified_publisher?: string, post_logout_redirect_uris?: Array<string>, dpop_bound_access_tokens?: boolean, require_pushed_authorization_requests?: boolean, 
/**
 * The MCP server that a user-defined client is. It exchanges only tokens that are for that.
 */
resource?: string, };

export type Scenario = "sign-in" | "step-up" | "narrow-challenge" | "opaque-tokens" | "no-metadata-pointer" | "moved-resource-metadata" | "no-resource-metadata" | "resource-mismatch" | "oidc-discovery-only" | "issuer-path" | "openid-issuer-path" | "issuer-mismatch" | "no-pkce" | "no-cimd" | "no-dcr" | "issuer-changed" | "wrong-state" | "wrong-iss" | "no-iss" | "iss-normalized" | "no-iss-promise" | "unpromised-iss" | "consent-denied" | "token-expired" | "short-tokens" | "kept-refresh-token" | "refresh-rejected" | "client-forgotten" | "token-malformed" | "token-slow" | "token-503" | "refresh-503" | "endless-401" | "endless-step-up";

export type ScenarioResult = { name: Scenario, description: string, verdict: Mark, 
/**
 * The worst finding, or why the scenario was not reached.
 */
summary: string, 
/**
 * The worst come first. A bad habit is reported in the first scenario that shows it.
 */
findings: Array<Finding>, };

export type ScopeRow = { 
/**
 * Which of `dcr` and `cimd` can be granted it now.
 */
open_to: Array<ClientKind>, name: string, tier: Tier, 
/**
 * What the consent page says the scope allows.
 */
description: string, };

/**
 * Distinct scopes in the order they were named. One string with spaces in JSON, as in OAuth.
 */
export type Scopes = string;

export type SecretState = "none" | "kept" | "hashed";

export type SecretsPlace = "keychain" | "file" | "memory" | "database";

export type Selection = { "listed": { ids: Array<string>, groups: Array<string>, } } | { "matching": ClientQuery };

export type SelectionPreview = { clients: number, 
/**
 * How many of them ever got a token.
 */
used: number, grants: number, 
/**
 * The first ten.
 */
sample: Array<ClientRow>, };

export type Setting = "OAUTH_CIMD_ENABLED" | "OAUTH_CIMD_ALLOWED_SCOPES" | "OAUTH_CIMD_ALLOW_PRIVILEGED_SCOPES" | "OAUTH_CIMD_ALLOW_CONFIDENTIAL" | "OAUTH_CIMD_ALLOWED_HOSTS" | "OAUTH_CIMD_BLOCKED_HOSTS" | "OAUTH_CIMD_PRIVATE_HOSTS" | "OAUTH_CIMD_ALLOW_INSECURE_FETCH" | "OAUTH_CIMD_EXTRA_CA" | "OAUTH_CIMD_DNS_SERVERS" | "OAUTH_CIMD_PROXY" | "OAUTH_CIMD_OFFLINE" | "OAUTH_DCR_MODE" | "OAUTH_DCR_ALLOWED_SCOPES" | "OAUTH_DCR_RATE_LIMIT" | "OAUTH_DCR_MAX_CLIENTS" | "OAUTH_DCR_UNUSED_TTL" | "OAUTH_EXCESS_SCOPES" | "OAUTH_DEFAULT_RESOURCE" | "OAUTH_TOKEN_PROFILE" | "OAUTH_ACCESS_TOKEN_FORMAT" | "OAUTH_REQUIRE_PKCE" | "OAUTH_SIGNING_ALG" | "OAUTH_ACCESS_TOKEN_TTL" | "OAUTH_REFRESH_TOKEN_TTL" | "OAUTH_REFRESH_GRACE" | "OAUTH_STRICT_ASSERTION_AUDIENCE" | "OAUTH_DPOP" | "OAUTH_DPOP_NONCE" | "OAUTH_REQUIRE_PAR" | "OAUTH_REQUIRE_SOFTWARE_STATEMENT" | "OAUTH_ID_JAG_AUDIENCES" | "ANTEROOM_PORT" | "ANTEROOM_LISTEN" | "ANTEROOM_ISSUER" | "ANTEROOM_ISSUER_PATH" | "ANTEROOM_EXTRA_HOSTS" | "ANTEROOM_ALLOWED_ORIGINS" | "ANTEROOM_TRUSTED_PROXIES" | "ANTEROOM_INSECURE_OPEN_SIGN_IN" | "ANTEROOM_SECRETS" | "ANTEROOM_TLS" | "ANTEROOM_TLS_CERT" | "ANTEROOM_TLS_KEY";

export type SettingRow = { name: Setting, 
/**
 * `""` with the source `default` where the default is not a value.
 */
value: string, source: Source, 
/**
 * The config file, the environment or a flag sets it, so it cannot be changed here.
 */
locked: boolean, 
/**
 * A value, or words such as "the read scopes".
 */
default: string, group: string, meaning: string, input: Input, 
/**
 * What is at stake while this switch is on.
 */
risk: string | null, };

export type SigningAlg = "RS256" | "ES256";

export type SigningKey = { kid: string, alg: SigningAlg, created_at: Timestamp, 
/**
 * `null` while it signs; afterwards, when its last token expires.
 */
published_until: Timestamp | null, jwk: JsonValue, };

export type Sitting = { 
/**
 * `null` once the sitting is over.
 */
current: CurrentScenario | null, 
/**
 * The scenarios so far.
 */
grade: Grade, };

/**
 * One distinct version of a document.
 */
export type Snapshot = { id: number, url: string, body: string, sha256: string, headers: Headers, 
/**
 * `null` for a local document, and "the proxy" for one that came through it.
 */
address: string | null, local: boolean, first_seen: Timestamp, last_seen: Timestamp, accepted: boolean, checks: Checks, 
/**
 * Redirects, grants, scopes, method or keys differ from the version before.
 */
security_change: boolean, };

export type SnapshotDiff = { from: Snapshot, to: Snapshot, 
/**
 * The security-relevant changes come first.
 */
changes: Array<MemberChange>, };

/**
 * Where a value came from, weakest first.
 */
export type Source = "default" | "stored" | "config" | "environment" | "flag";

export type Status = { version: string, 
/**
 * `null` when no server runs and the CLI opened the data folder itself.
 */
started_at: Timestamp | null, issuer: string, mcp: string, listening: Array<string>, 
/**
 * Why others can reach the server, if they can.
 */
exposure: string | null, 
/**
 * Present while the server serves https with a certificate from its own CA.
 */
local_authority: LocalAuthority | null, auto_approve: boolean, 
/**
 * `null` for an ephemeral server, and for a team's.
 */
data_folder: string | null, 
/**
 * The host, port and name of the team's database, if that is the registry.
 */
team_database: string | null, secrets: SecretsPlace, cimd_enabled: boolean, dcr_mode: DcrMode, clients: ClientCounts, attention: Array<Attention>, };

/**
 * Steps add and remove rather than overwrite, so that an old remedy undoes no later change.
 */
export type Step = { "step": "add_scope", name: string, tier: Tier, } | { "step": "set_setting", name: Setting, value: string, } | { "step": "add_to_setting", name: Setting, items: Array<string>, } | { "step": "remove_from_setting", name: Setting, items: Array<string>, } | { "step": "add_client_scopes", client_id: string, scopes: Array<string>, } | { "step": "add_redirect_uri", client_id: string, redirect_uri: string, } | { "step": "add_grant_type", client_id: string, grant_type: GrantType, } | { "step": "approve_client", client_id: string, } | { "step": "enable_client", client_id: string, } | { "step": "add_post_logout_redirect_uri", client_id: string, redirect_uri: string, } | { "step": "trust_issuer", issuer: string, purpose: Purpose, subject: string | null, resources: Array<string>, scopes: Array<string>, } | { "step": "approve_document", url: string, 
/**
 * The SHA-256 of the document's bytes.
 */
version: string, };

export type Stop = { step: Endpoint, 
/**
 * What the client did last, and what it did not do.
 */
summary: string, 
/**
 * The request that should have come.
 */
missing: string, 
/**
 * The likeliest comes first.
 */
causes: Array<string>, };

export type Subject = { "url": string } | { "json": string } | { "local": string };

export type Tier = "identity" | "read" | "write" | "privileged";

/**
 * An instant, to the millisecond. RFC 3339 in JSON.
 */
export type Timestamp = string;

/**
 * One thing that is wrong with a token, for testing that a server refuses it.
 */
export type TokenFlaw = "expired" | "not-yet-valid" | "wrong-issuer" | "wrong-audience" | "no-audience" | "bad-signature" | "unsigned" | "unknown-key" | "id-token";

export type TokenKind = "access_token" | "id_token" | "refresh_token" | "unknown";

export type TokenReport = { kind: TokenKind, 
/**
 * Whether this server would take it now, as an access or refresh token.
 */
valid: boolean, 
/**
 * `null` unless it is a JWT.
 */
header: JsonValue, claims: JsonValue, checks: Checks, };

export type TokenRequest = { 
/**
 * The first user if absent, unless the client has only `client_credentials`.
 */
user?: string, client_id?: string, 
/**
 * The read scopes if absent, and none if empty.
 */
scope?: string, 
/**
 * The default resource, if there is no audience either.
 */
resource?: string, 
/**
 * Any text. It joins the resource in `aud`.
 */
audience?: Array<string>, 
/**
 * A span such as `5m`.
 */
ttl?: string, 
/**
 * They beat the user's and the client's.
 */
claims?: { [key in string]: JsonValue }, flaw?: TokenFlaw, };

/**
 * What has just changed, so that a screen can ask for it again.
 */
export type Topic = "clients" | "initial_tokens" | "documents" | "activity" | "grants" | "keys" | "policy" | "users" | "audit" | "gateways" | "faults" | "backups" | "issuers" | "grading";

export type TrafficBucket = { from: Timestamp, accepted: number, refused: number, 
/**
 * Flows that stopped in this span, and have not gone on.
 */
stopped: number, };

export type Trial = { 
/**
 * The kind of client that it used. A workload, which has none, counts as user-defined.
 */
kind: ClientKind, succeeded: boolean, 
/**
 * The client is removed when the trial ends. Its flow stays.
 */
client_id: string | null, flow_id: number | null, 
/**
 * Up to the first that failed. The last of a successful trial holds `whoami`'s answer.
 */
steps: Array<TrialStep>, };

export type TrialStep = { title: string, succeeded: boolean, detail: string, };

export type TrustStep = { program: string, command: string, };

/**
 * One issuer, for one purpose.
 */
export type TrustedIssuer = { 
/**
 * The `iss` of its JWTs, exactly.
 */
issuer: string, purpose: Purpose, 
/**
 * Its public keys. If `null`, they are found by discovery.
 */
jwks: JsonValue | null, 
/**
 * Patterns for `sub`, in which `*` is any text. A workload issuer needs one. Empty allows all.
 */
subjects: Array<string>, 
/**
 * What its subjects may get tokens for. Empty allows any resource.
 */
resources: Array<string>, 
/**
 * The most that its subjects get. Empty leaves an ID-JAG's scopes to the client's policy.
 */
scope: Scopes, };

export type User = { 
/**
 * The name to sign in with.
 */
id: string, name: string, email: string, has_password: boolean, created_at: Timestamp, 
/**
 * The `sub` of the user's tokens, if it is not the id.
 */
subject: string | null, 
/**
 * They are added to the user's tokens.
 */
claims: { [key in string]: JsonValue }, };

/**
 * Whatever is left out keeps its present value, or gets one made from the id.
 */
export type UserDraft = { name?: string, email?: string, 
/**
 * Eight characters at least; `""` removes it.
 */
password?: string, };

export type Verdict = "passed" | "warned" | "failed";

export type WaitingVersion = { version: string, held: Array<Widening>, 
/**
 * All that differs from the approved version.
 */
changes: Array<MemberChange>, };

/**
 * Something that the new version allows and the approved one does not.
 */
export type Widening = { member: string, value: string, };
