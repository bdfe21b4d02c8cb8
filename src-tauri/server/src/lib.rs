//! Anteroom's OAuth server, and the admin interface that the window, the browser console and the
//! CLI share. This file lists all that is public; the crates that it draws on are internal.

mod api;
mod open;
mod port;
mod serve;

pub use anteroom_admin::text_file::{read_text, unreadable};
pub use anteroom_endpoints::routes;
pub use anteroom_engine::context::Clock;
pub use anteroom_store::copy::{Copied, copy_folder};
pub use anteroom_store::files::default_data_folder;
pub use anteroom_store::vault::RememberedTeam;
pub use anteroom_store::{Error, ErrorCode, Result};
pub use open::{Grader, Options, Team, variable};
pub use serve::process::{RUN_ISSUER, environment, log_to_stderr, path_in, stop_requested};
pub use serve::{Addresses, Server};

/// The one interface for everything that an operator does.
pub mod admin {
    pub use anteroom_admin::backups::prepare_to_restore;

    pub use crate::api::{Admin, OPERATIONS, bindings, mcp, openapi};
    pub use crate::open::Assets;
}

/// What the admin operations take and return. The CLI prints these with `--json`, so their member
/// names are public interface.
pub mod types {
    pub use anteroom_admin::activity::{
        Arrow, ExportFormat, Finding, FlowDetail, Party, ReportCard, Stop,
    };
    pub use anteroom_admin::backups::{BackupFile, NewBackup, Restoration};
    pub use anteroom_admin::claims::{ClaimsDraft, ClaimsOwner};
    pub use anteroom_admin::clients::{
        ClientAction, ClientDetail, Granted, SavedClient, SecretState,
    };
    pub use anteroom_admin::config::{ConfigFile, ConfigReport};
    pub use anteroom_admin::documents::{Inspection, SnapshotDiff, Subject};
    pub use anteroom_admin::faults::FaultLimits;
    pub use anteroom_admin::gateways::GatewayRow;
    pub use anteroom_admin::initial_tokens::NewInitialToken;
    pub use anteroom_admin::mint::{MintedToken, TokenRequest};
    pub use anteroom_admin::pins::{Pin, WaitingVersion};
    pub use anteroom_admin::policy::{
        Edit, Impact, PolicyChange, PolicyPreview, RemedyPreview, ScopeRow, SettingRow,
    };
    pub use anteroom_admin::port::{LocalAuthority, TrustStep};
    pub use anteroom_admin::status::{Attention, Concern, Status, TrafficBucket};
    pub use anteroom_admin::tokens::{TokenKind, TokenReport};
    pub use anteroom_admin::users::UserDraft;
    pub use anteroom_core::cimd::pin::Widening;
    pub use anteroom_core::claims::TokenFlaw;
    pub use anteroom_core::client::ClientKind;
    pub use anteroom_core::client::user_defined::Draft;
    pub use anteroom_core::explain::{Checks, Remedy};
    pub use anteroom_core::fault::{Fault, FaultGroup};
    pub use anteroom_core::gateway::Gateway;
    pub use anteroom_core::trust::{Purpose, TrustedIssuer};
    pub use anteroom_engine::cimd::KnownClient;
    pub use anteroom_engine::faults::{ActiveFault, FaultDescription};
    pub use anteroom_lab::grader::{Ending, Grade, Mark, Progress, Scenario, ScenarioResult};
    pub use anteroom_lab::probe::{ProbeOptions, ProbeRemark, ProbeReport};
    pub use anteroom_lab::trial::{Extension, Trial, TrialStep};
    pub use anteroom_store::db::{Page, Topic};
    pub use anteroom_store::tables::{
        AuditEntry, AuditQuery, AwaitedStep, ClientCounts, ClientQuery, ClientRow, ClientSort,
        Consent, DocumentRow, Endpoint, Event, EventQuery, Flow, FlowQuery, Frontend as Door,
        GrantQuery, GrantRow, InitialToken, LocalDocument, Outcome, RequestRecord, ResponseRecord,
        Selection, SelectionPreview, SigningKey, Snapshot, User,
    };
    pub use anteroom_store::vault::SecretsPlace;

    pub use crate::open::{CurrentScenario, Sitting};
}
