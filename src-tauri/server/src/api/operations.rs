//! Everything an operator can do. From this one list come the typed methods of `Admin`, the HTTP
//! routes, the window's commands and permissions, the TypeScript bindings and the OpenAPI document.
//!
//! An operation that changes nothing lists the topics that it `reads`. The console calls it again
//! when one of them changes.

/// Hands the list to the macro `$then`. The desktop build script includes this file too.
macro_rules! operations {
    ($then:ident) => {
        $then! {
            /// Addresses, counts and whatever awaits attention.
            status() -> Status, reads [Clients, Documents, Policy, Users, Faults];
            /// Accepted and refused requests, and stopped flows, over the last `minutes`, ten years at most, in 60 equal buckets.
            traffic(minutes: u32) -> Vec<TrafficBucket>, reads [Activity];
            /// Runs a real flow against this server, from the first 401 to a call of `whoami`.
            try_mechanism(kind: ClientKind) -> Trial;
            /// The same, with a token that is got by one of OAuth's extensions.
            try_extension(extension: Extension) -> Trial;

            /// Clients of all three kinds that match the query.
            list_clients(query: ClientQuery) -> Page<ClientRow>, reads [Clients];
            /// What a client declared, and what policy grants it.
            get_client(client_id: String) -> ClientDetail, reads [Clients, Documents, Policy];
            /// Judges a draft for a new client, or for an edit of `client_id`, and saves nothing.
            check_client(client_id: Option<String>, draft: Draft) -> Checks, reads [Policy];
            /// Registers a user-defined client. A confidential one comes back with its secret.
            add_client(draft: Draft) -> SavedClient;
            /// Edits a user-defined or DCR client. A CIMD client is edited by its document.
            edit_client(client_id: String, draft: Draft) -> SavedClient;
            /// A user-defined client's secret.
            show_secret(client_id: String) -> SavedClient, reads [Clients];
            /// Makes a new secret. `overlap` is how long the old secret goes on working, such as `1h`.
            rotate_secret(client_id: String, overlap: Option<String>) -> SavedClient;
            /// What disabling or removing these clients would end.
            preview_clients(selection: Selection) -> SelectionPreview, reads [Clients, Grants];
            /// Approves, enables, disables or removes clients, all or nothing. Returns how many clients changed.
            change_clients(selection: Selection, action: ClientAction) -> u64;
            /// Makes a DCR client user-defined, keeping its id, secret and grants.
            promote_client(client_id: String) -> SavedClient;
            /// Disables a CIMD client, even one that has not been seen yet.
            block_client(client_id: String) -> ();
            /// The client's logo as a `data:` URL, if it has one that passes the checks.
            client_logo(client_id: String) -> Option<String>, reads [];

            /// The tokens that let clients register under `OAUTH_DCR_MODE=token`, without their values.
            list_initial_tokens() -> Vec<InitialToken>, reads [InitialTokens];
            /// Makes an initial access token, which is shown only this once. `lifetime` is a span such as `7d`.
            add_initial_token(label: String, lifetime: String, max_uses: Option<u32>) -> NewInitialToken;
            /// Ends an initial access token. Clients that registered with it stay.
            remove_initial_token(id: String) -> ();

            /// Every CIMD URL with a snapshot, most recently seen first.
            list_documents() -> Vec<DocumentRow>, reads [Documents, Policy];
            /// A document's versions, newest first.
            list_snapshots(url: String) -> Vec<Snapshot>, reads [Documents];
            /// Compares two snapshots. Without ids, the latest and the one before.
            diff_snapshots(url: String, from: Option<i64>, to: Option<i64>) -> SnapshotDiff, reads [];
            /// Fetches the document now, as a client's request would.
            refresh_document(url: String) -> Inspection;
            /// Drops the cached copy, so that the next request fetches.
            evict_document(url: String) -> ();
            /// Marks the document's security-relevant changes as seen.
            acknowledge_document(url: String) -> ();
            /// The pinned documents, each with the version that waits for approval.
            list_pins() -> Vec<Pin>, reads [Documents, Policy];
            /// Approves a document as it was last seen. What later versions add waits for approval.
            pin_document(url: String) -> Pin;
            /// Lets a document's changes take effect at once again.
            unpin_document(url: String) -> ();
            /// Approves one version of a pinned document, named by its SHA-256: by default the latest.
            approve_document(url: String, version: Option<String>) -> Pin;
            /// Every check of a URL or of JSON text. Nothing is cached or recorded.
            inspect_document(subject: Subject) -> Inspection, reads [Issuers, Policy];
            /// The documents that stand in for https URLs.
            list_local_documents() -> Vec<LocalDocument>, reads [Documents];
            /// Adds or replaces the local document for the URL that is its `client_id`.
            save_local_document(text: String) -> Inspection;
            /// Removes a local document, and ends its client's grants and consents.
            remove_local_document(url: String) -> ();

            /// Clients' requests grouped into flows, most recently active first.
            list_flows(query: FlowQuery) -> Page<Flow>, reads [Activity];
            /// The requests that the server answered, oldest first.
            list_events(query: EventQuery) -> Vec<Event>, reads [Activity];
            /// As `list_events`, but only the requests that were refused.
            list_refusals(query: EventQuery) -> Vec<Event>, reads [Activity];
            /// A flow with its sequence diagram and, if it has stopped, the likely causes.
            get_flow(flow_id: i64) -> FlowDetail, reads [Activity];
            /// A flow as redacted Markdown with a Mermaid diagram, for a bug tracker.
            flow_report(flow_id: i64) -> String, reads [];
            /// A flow as the text of a redacted HAR file.
            flow_har(flow_id: i64) -> String, reads [];
            /// What a client's latest requests show of its habits.
            report_card(client_id: String) -> ReportCard, reads [Activity, Clients];
            /// What a refusal's remedy would change.
            preview_remedy(remedy: Remedy) -> RemedyPreview, reads [Clients, Issuers, Policy];
            /// Carries out a refusal's remedy, all or nothing.
            apply_remedy(remedy: Remedy) -> ();

            /// What users have granted to clients.
            list_grants(query: GrantQuery) -> Page<GrantRow>, reads [Grants, Clients, Users];
            /// Ends a grant, and so its tokens.
            revoke_grant(id: String) -> ();
            /// The consents that are remembered.
            list_consents(query: GrantQuery) -> Page<Consent>, reads [Grants, Clients, Users];
            /// Forgets a consent, so that the user is asked again. Its grants go on.
            revoke_consent(id: String) -> ();
            /// Mints an access token. Defaults: the first user, the read scopes, the default resource.
            mint_token(user: Option<String>, scope: Option<String>, resource: Option<String>) -> MintedToken;
            /// As `mint_token`, with a client, claims, audiences, a lifetime or a flaw.
            issue_token(request: TokenRequest) -> MintedToken;
            /// Decodes a token, and says whether this server would take it.
            inspect_token(token: String) -> TokenReport, reads [Grants, Clients, Issuers, Keys, Users];
            /// The public halves of the signing keys.
            list_keys() -> Vec<SigningKey>, reads [Keys];
            /// Replaces the signing keys. The old ones stay published until their tokens expire.
            rotate_keys() -> Vec<SigningKey>;

            /// Every setting, with its value and where that came from.
            list_settings() -> Vec<SettingRow>, reads [Policy];
            /// The scope catalogue.
            list_scopes() -> Vec<ScopeRow>, reads [Policy];
            /// Who would gain or lose what. Fails just as `change_policy` would on a bad value.
            preview_policy(changes: Vec<PolicyChange>) -> PolicyPreview, reads [Clients, Policy];
            /// Changes settings and scopes, all or nothing.
            change_policy(changes: Vec<PolicyChange>) -> ();

            /// The test users.
            list_users() -> Vec<User>, reads [Users];
            /// Adds a test user.
            add_user(id: String, draft: UserDraft) -> User;
            /// Changes a user's name, email address or password.
            edit_user(id: String, draft: UserDraft) -> User;
            /// Removes a user, with their sessions, grants and consents.
            remove_user(id: String) -> ();

            /// The claims of the access token that would result. Fails just as `set_claims` would.
            preview_claims(owner: ClaimsOwner, draft: ClaimsDraft) -> Value, reads [Clients, Policy, Users];
            /// Sets the claims of a user or a user-defined client, or the subject of a user.
            set_claims(owner: ClaimsOwner, draft: ClaimsDraft) -> ();

            /// The issuers whose workload identities, ID-JAGs or software statements are believed.
            list_issuers() -> Vec<TrustedIssuer>, reads [Issuers];
            /// Trusts an issuer for one purpose. If it is trusted already, its lists are extended.
            add_issuer(entry: TrustedIssuer) -> TrustedIssuer;
            /// Replaces an issuer's keys and lists.
            edit_issuer(entry: TrustedIssuer) -> TrustedIssuer;
            /// Stops trusting an issuer, for one purpose or all, and ends the tokens that rest on it.
            remove_issuer(issuer: String, purpose: Option<Purpose>) -> ();

            /// The gateways, each with the URL to give to MCP clients.
            list_gateways() -> Vec<GatewayRow>, reads [Gateways, Policy];
            /// Puts authorization in front of an MCP server that has none.
            add_gateway(gateway: Gateway) -> GatewayRow;
            /// Replaces the gateway of that name.
            edit_gateway(gateway: Gateway) -> GatewayRow;
            /// Removes a gateway, and ends its open streams.
            remove_gateway(name: String) -> ();
            /// Tests an MCP server that trusts this one: by every mechanism, or as a real client.
            probe(url: String, client: Option<KnownClient>) -> ProbeReport;
            /// As `probe`, with a choice of user, and of whether a warning is a failure.
            probe_with(url: String, options: ProbeOptions) -> ProbeReport;
            /// Every fault that there is.
            describe_faults() -> Vec<FaultDescription>, reads [];
            /// The faults that are switched on.
            list_faults() -> Vec<ActiveFault>, reads [Faults];
            /// Switches a fault on, in place of the same fault for the same client.
            add_fault(name: Fault, limits: FaultLimits) -> ActiveFault;
            /// Switches off one fault, or all. Returns how many ended.
            clear_faults(name: Option<Fault>) -> u64;

            /// Begins to grade a client that a person operates, on a throwaway server. It ends any earlier sitting.
            start_grading() -> Sitting;
            /// The sitting that is under way, or the last one.
            get_grading() -> Option<Sitting>, reads [Grading];
            /// Judges the scenario that is under way, and begins the next.
            next_scenario() -> Sitting;
            /// Ends the sitting early, and stops its server.
            stop_grading() -> Sitting;

            /// What `apply_config` would change. Fails just as it would, with a line for each mistake.
            check_config(file: ConfigFile) -> ConfigReport, reads [Clients, Documents, Gateways, Issuers, Policy, Users];
            /// Applies a config file, all or nothing. What the file does not declare is left alone.
            apply_config(file: ConfigFile) -> ConfigReport;
            /// The text of a config file that declares what is here now, without secrets.
            export_config() -> String;
            /// The backups in the data folder, newest first.
            list_backups() -> Vec<BackupFile>, reads [Backups];
            /// Copies the database to a new file, or under a dated name into a folder: by default the data folder's own.
            back_up(path: Option<String>) -> NewBackup;
            /// Takes back settings, scopes, users, clients, documents, gateways and issuers, all or nothing.
            restore(path: String) -> Restoration;

            /// Changes to clients, keys and settings, newest first.
            list_audit(query: AuditQuery) -> Page<AuditEntry>, reads [Audit];
            /// The text of a file with every entry that matches, whatever `offset` and `limit` are.
            export_audit(query: AuditQuery, format: ExportFormat) -> String;
        }
    };
}

pub(crate) use operations;
