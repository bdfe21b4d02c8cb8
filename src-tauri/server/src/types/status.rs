use anteroom_core::client::ClientKind;
use anteroom_core::settings::{DcrMode, Setting};
use anteroom_core::time::Timestamp;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

anteroom_core::words! {
    SecretsPlace {
        Keychain = "keychain",
        File = "file",
        Memory = "memory",
    }
}

#[derive(Debug, Clone, Serialize, Deserialize, TS)]
pub struct Status {
    pub version: String,
    /// `null` when no server runs and the CLI opened the data folder itself.
    pub started_at: Option<Timestamp>,
    pub issuer: String,
    pub mcp: String,
    pub listening: Vec<String>,
    /// Why others can reach the server, if they can.
    pub exposure: Option<String>,
    /// Present while the server serves https with a certificate from its own CA.
    pub local_authority: Option<LocalAuthority>,
    pub auto_approve: bool,
    /// `null` for an ephemeral server.
    pub data_folder: Option<String>,
    pub secrets: SecretsPlace,
    pub cimd_enabled: bool,
    pub dcr_mode: DcrMode,
    pub clients: ClientCounts,
    pub attention: Vec<Attention>,
}

#[derive(Debug, Clone, Serialize, Deserialize, TS)]
pub struct LocalAuthority {
    pub name: String,
    /// The path of its certificate.
    pub file: String,
    pub trust: Vec<TrustStep>,
}

#[derive(Debug, Clone, Serialize, Deserialize, TS)]
pub struct TrustStep {
    pub program: String,
    pub command: String,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize, TS)]
pub struct ClientCounts {
    pub user_defined: u64,
    pub dcr: u64,
    pub cimd: u64,
    /// DCR clients that await review.
    pub pending: u64,
}

anteroom_core::words! {
    Concern {
        PendingClients = "pending_clients",
        ChangedDocuments = "changed_documents",
        /// Stays in sight as a banner.
        RiskySetting = "risky_setting",
        /// Stays in sight as a banner.
        FaultsActive = "faults_active",
        NoPassword = "no_password",
        SecretsInFile = "secrets_in_file",
        EventsDropped = "events_dropped",
    }
}

#[derive(Debug, Clone, Serialize, Deserialize, TS)]
pub struct Attention {
    pub concern: Concern,
    pub message: String,
    pub setting: Option<Setting>,
}

#[derive(Debug, Clone, Serialize, Deserialize, TS)]
pub struct TrafficBucket {
    pub from: Timestamp,
    pub accepted: u64,
    pub refused: u64,
}

#[derive(Debug, Clone, Serialize, Deserialize, TS)]
pub struct Trial {
    pub kind: ClientKind,
    pub succeeded: bool,
    pub client_id: Option<String>,
    pub flow_id: Option<i64>,
    /// Up to the first that failed. The last of a successful trial holds `whoami`'s answer.
    pub steps: Vec<TrialStep>,
}

#[derive(Debug, Clone, Serialize, Deserialize, TS)]
pub struct TrialStep {
    pub title: String,
    pub succeeded: bool,
    pub detail: String,
}
