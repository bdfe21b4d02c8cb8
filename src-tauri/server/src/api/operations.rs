//! Everything an operator can do. From this one list come the typed methods of `Admin`, the HTTP
//! routes, the window's commands and permissions, and the TypeScript bindings.
//!
//! An operation that changes nothing lists the topics that it `reads`. The console calls it again
//! when one of them changes.

/// Hands the list to the macro `$then`. The desktop build script includes this file too.
macro_rules! operations {
    ($then:ident) => {
        $then! {
            /// Addresses, counts and whatever awaits attention.
            status() -> Status, reads [Clients, Documents, Policy, Users, Faults];
            /// Accepted and refused requests over the last `minutes`, in 60 equal buckets.
            traffic(minutes: u32) -> Vec<TrafficBucket>, reads [Activity];
            /// Runs a real flow against this server, from the first 401 to a call of `whoami`.
            try_mechanism(kind: ClientKind) -> Trial;

            list_clients(query: ClientQuery) -> Page<ClientRow>, reads [Clients];
            get_client(client_id: String) -> ClientDetail, reads [Clients, Documents, Policy];
            /// Judges a draft for a new client, or for an edit of `client_id`, and saves nothing.
            check_client(client_id: Option<String>, draft: Draft) -> Checks, reads [Policy];
            add_client(draft: Draft) -> SavedClient;
            /// For user-defined and DCR clients. A CIMD client is edited by its document.
            edit_client(client_id: String, draft: Draft) -> SavedClient;
            show_secret(client_id: String) -> SavedClient, reads [Clients];
            /// `overlap` is how long the old secret goes on working, such as `1h`.
            rotate_secret(client_id: String, overlap: Option<String>) -> SavedClient;
            /// What disabling or removing these clients would end.
            preview_clients(selection: Selection) -> SelectionPreview, reads [Clients, Grants];
            /// All or nothing. Returns how many clients changed.
            change_clients(selection: Selection, action: ClientAction) -> u64;
            /// Makes a DCR client user-defined, keeping its id, secret and grants.
            promote_client(client_id: String) -> SavedClient;
            /// Disables a CIMD client, even one that has not been seen yet.
            block_client(client_id: String) -> ();
            /// The client's logo as a `data:` URL, if it has one that passes the checks.
            client_logo(client_id: String) -> Option<String>, reads [];

            list_initial_tokens() -> Vec<InitialToken>, reads [InitialTokens];
            /// `lifetime` is a span such as `7d`. The token is shown only this once.
            add_initial_token(label: String, lifetime: String, max_uses: Option<u32>) -> NewInitialToken;
            remove_initial_token(id: String) -> ();

            /// Every CIMD URL with a snapshot, most recently seen first.
            list_documents() -> Vec<DocumentRow>, reads [Documents, Policy];
            /// Newest first.
            list_snapshots(url: String) -> Vec<Snapshot>, reads [Documents];
            /// Without ids: the latest snapshot against the one before.
            diff_snapshots(url: String, from: Option<i64>, to: Option<i64>) -> SnapshotDiff, reads [];
            /// Fetches the document now, as a client's request would.
            refresh_document(url: String) -> Inspection;
            /// Drops the cached copy, so that the next request fetches.
            evict_document(url: String) -> ();
            /// Marks the document's security-relevant changes as seen.
            acknowledge_document(url: String) -> ();
            /// Every check of a URL or of JSON text. Nothing is cached or recorded.
            inspect_document(subject: Subject) -> Inspection, reads [Policy];
            list_local_documents() -> Vec<LocalDocument>, reads [Documents];
            /// Adds or replaces the local document for the URL that is its `client_id`.
            save_local_document(text: String) -> Inspection;
            remove_local_document(url: String) -> ();

            /// Most recently active first.
            list_flows(query: FlowQuery) -> Page<Flow>, reads [Activity];
            /// Oldest first.
            list_events(query: EventQuery) -> Vec<Event>, reads [Activity];
            /// A flow as redacted Markdown, for a bug tracker.
            flow_report(flow_id: i64) -> String, reads [];
            preview_remedy(remedy: Remedy) -> RemedyPreview, reads [Clients, Policy];
            apply_remedy(remedy: Remedy) -> ();

            list_grants(query: GrantQuery) -> Page<GrantRow>, reads [Grants, Clients, Users];
            revoke_grant(id: String) -> ();
            list_consents(query: GrantQuery) -> Page<Consent>, reads [Grants, Clients, Users];
            /// Forgets a consent, so that the user is asked again. Its grants go on.
            revoke_consent(id: String) -> ();
            /// Defaults: the first user, the read scopes, the default resource.
            mint_token(user: Option<String>, scope: Option<String>, resource: Option<String>) -> MintedToken;
            /// As `mint_token`, with a client, claims, audiences, a lifetime or a flaw.
            issue_token(request: TokenRequest) -> MintedToken;
            inspect_token(token: String) -> TokenReport, reads [Grants, Clients, Keys, Users];
            list_keys() -> Vec<SigningKey>, reads [Keys];
            /// Replaces the signing keys. The old ones stay published until their tokens expire.
            rotate_keys() -> Vec<SigningKey>;

            list_settings() -> Vec<SettingRow>, reads [Policy];
            list_scopes() -> Vec<ScopeRow>, reads [Policy];
            /// Who would gain or lose what. Fails just as `change_policy` would on a bad value.
            preview_policy(changes: Vec<PolicyChange>) -> PolicyPreview, reads [Clients, Policy];
            /// All or nothing.
            change_policy(changes: Vec<PolicyChange>) -> ();

            list_users() -> Vec<User>, reads [Users];
            add_user(id: String, draft: UserDraft) -> User;
            edit_user(id: String, draft: UserDraft) -> User;
            /// Ends the user's sessions, grants and consents too.
            remove_user(id: String) -> ();

            /// The claims of the access token that would result. Fails just as `set_claims` would.
            preview_claims(owner: ClaimsOwner, draft: ClaimsDraft) -> Value, reads [Clients, Policy, Users];
            set_claims(owner: ClaimsOwner, draft: ClaimsDraft) -> ();

            list_gateways() -> Vec<GatewayRow>, reads [Gateways, Policy];
            add_gateway(gateway: Gateway) -> GatewayRow;
            /// Replaces the gateway of that name.
            edit_gateway(gateway: Gateway) -> GatewayRow;
            remove_gateway(name: String) -> ();
            /// Tests an MCP server that trusts this one: by every mechanism, or as a real client.
            probe(url: String, client: Option<KnownClient>) -> ProbeReport;
            /// The same, with a choice of user, and of whether a warning is a failure.
            probe_with(url: String, options: ProbeOptions) -> ProbeReport;
            /// Every fault that there is.
            describe_faults() -> Vec<FaultDescription>, reads [];
            /// The faults that are switched on.
            list_faults() -> Vec<ActiveFault>, reads [Faults];
            /// Takes the place of the same fault for the same client.
            add_fault(name: Fault, limits: FaultLimits) -> ActiveFault;
            /// One fault, or all. Returns how many ended.
            clear_faults(name: Option<Fault>) -> u64;

            /// What `apply_config` would change. Fails just as it would, with a line for each mistake.
            check_config(file: ConfigFile) -> ConfigReport, reads [Clients, Documents, Gateways, Policy, Users];
            /// All or nothing. What the file does not declare is left alone.
            apply_config(file: ConfigFile) -> ConfigReport;
            /// The text of a config file that declares what is here now, without secrets.
            export_config() -> String;
            /// Those in the data folder, newest first.
            list_backups() -> Vec<BackupFile>, reads [Backups];
            /// To a new file, or under a dated name into a folder: by default the data folder's own.
            back_up(path: Option<String>) -> NewBackup;
            /// Takes back settings, scopes, users, clients, documents and gateways, all or nothing.
            restore(path: String) -> Restoration;

            /// Newest first.
            list_audit(query: AuditQuery) -> Page<AuditEntry>, reads [Audit];
            /// The text of a file with every entry that matches, whatever `offset` and `limit` are.
            export_audit(query: AuditQuery, format: ExportFormat) -> String;
        }
    };
}

pub(crate) use operations;
