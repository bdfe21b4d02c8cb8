//! The server's status, what needs an operator's attention, and the traffic chart.

use std::collections::BTreeSet;
use std::time::Duration;

use anteroom_core::settings::{DcrMode, Setting};
use anteroom_core::text;
use anteroom_core::time::Timestamp;
use anteroom_engine::faults::ActiveFault;
use anteroom_store::Result;
use anteroom_store::tables::ClientCounts;
use anteroom_store::vault::SecretsPlace;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::operator::Operator;
use crate::port::{LocalAuthority, PortStatus};

const MOST_MINUTES: u32 = 10 * 366 * 24 * 60;
const BUCKETS: u32 = 60;

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema, TS)]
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
    /// `null` for an ephemeral server, and for a team's.
    pub data_folder: Option<String>,
    /// The host, port and name of the team's database, if that is the registry.
    #[serde(default)]
    pub team_database: Option<String>,
    pub secrets: SecretsPlace,
    pub cimd_enabled: bool,
    pub dcr_mode: DcrMode,
    pub clients: ClientCounts,
    pub attention: Vec<Attention>,
}

anteroom_core::words! {
    Concern {
        PendingClients = "pending_clients",
        ChangedDocuments = "changed_documents",
        /// The console shows it as a banner.
        RiskySetting = "risky_setting",
        /// The console shows it as a banner.
        FaultsActive = "faults_active",
        NoPassword = "no_password",
        SecretsInFile = "secrets_in_file",
        EventsDropped = "events_dropped",
        HeldDocuments = "held_documents",
    }
}

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema, TS)]
pub struct Attention {
    pub concern: Concern,
    pub message: String,
    pub setting: Option<Setting>,
}

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema, TS)]
pub struct TrafficBucket {
    pub from: Timestamp,
    pub accepted: u64,
    pub refused: u64,
    /// Flows that stopped in this span, and have not gone on.
    pub stopped: u64,
}

impl Operator {
    pub async fn status(&self) -> Result<Status> {
        let policy = self.policies.current();
        let PortStatus { started_at, listening, local_authority, auto_approve } =
            self.port.status().await;
        let clients = self.store.read().await?.client_counts().await?;
        Ok(Status {
            version: env!("CARGO_PKG_VERSION").into(),
            started_at,
            issuer: policy.issuer.to_string(),
            mcp: policy.mcp().to_string(),
            listening,
            exposure: policy.settings.exposure(),
            local_authority,
            auto_approve,
            data_folder: self.store.path().map(|path| path.display().to_string()),
            team_database: self.store.team().map(|team| team.describe()),
            secrets: self.vault.place(),
            cimd_enabled: policy.settings.cimd_enabled,
            dcr_mode: policy.settings.dcr_mode,
            attention: self.attention(clients.pending).await?,
            clients,
        })
    }

    async fn attention(&self, pending: u64) -> Result<Vec<Attention>> {
        let policy = self.policies.current();
        let settings = &policy.settings;
        let mut found = Vec::new();
        for &setting in Setting::ALL {
            if let Some(risk) = setting.risk().filter(|_| settings.text(setting) == "true") {
                let message = format!("{setting} is on. {risk}");
                let concern = Concern::RiskySetting;
                found.push(Attention { concern, message, setting: Some(setting) });
            }
        }

        let pins = self.pins().await?;
        let mut db = self.store.read().await?;
        let mut note = |concern, message| found.push(Attention { concern, message, setting: None });
        if let Some(cause) = settings.exposure().filter(|_| !settings.insecure_open_sign_in)
            && !db.users().await?.iter().any(|user| user.has_password)
        {
            let message = format!(
                "No one can sign in. Since {cause}, signing in needs a password, and no user has one. Set one under Users, or run: anteroom user password alice"
            );
            note(Concern::NoPassword, message);
        }
        let faults: BTreeSet<_> = self.faults.list().iter().map(ActiveFault::name).collect();
        if !faults.is_empty() {
            let names = text::join(faults, ", ");
            let message = format!("Requests fail on purpose. Active faults: {names}.");
            note(Concern::FaultsActive, message);
        }
        match pending {
            0 => {}
            1 => note(Concern::PendingClients, "1 registration awaits review.".into()),
            many => note(Concern::PendingClients, format!("{many} registrations await review.")),
        }
        match pins.iter().filter(|pin| pin.waiting.is_some()).count() {
            0 => {}
            1 => note(Concern::HeldDocuments, "1 pinned document awaits approval.".into()),
            many => {
                note(Concern::HeldDocuments, format!("{many} pinned documents await approval."))
            }
        }
        if let changed @ 1.. = db.changed_documents().await? {
            let noun = if changed == 1 { "document" } else { "documents" };
            let message = format!("{changed} {noun} changed in a way that matters for security.");
            note(Concern::ChangedDocuments, message);
        }
        if self.vault.place() == SecretsPlace::File {
            let message = "Secrets are kept in secrets.json, an owner-only file in the data folder, and not in an OS keychain.";
            note(Concern::SecretsInFile, message.into());
        }
        if let dropped @ 1.. = self.recorder.dropped() {
            let message = format!("Events left out of Activity under load: {dropped}.");
            note(Concern::EventsDropped, message);
        }
        Ok(found)
    }

    pub async fn traffic(&self, minutes: u32) -> Result<Vec<TrafficBucket>> {
        self.recorder.flush().await;
        let width = Duration::from_mins(minutes.clamp(1, MOST_MINUTES).into()) / BUCKETS;
        // Buckets keep their edges as time passes, so that the chart does not shimmer.
        let now = self.clock.now();
        let last = Timestamp::from_millis(now.millis() - now.millis() % width.as_millis() as i64);

        let mut db = self.store.read().await?;
        let mut buckets = Vec::new();
        for from in (0..BUCKETS).rev().map(|back| last - width * back) {
            let (accepted, refused) = db.traffic(from, from + width).await?;
            let stopped = db.stopped_flows(from, (from + width).min(now)).await?;
            buckets.push(TrafficBucket { from, accepted, refused, stopped });
        }
        Ok(buckets)
    }
}
