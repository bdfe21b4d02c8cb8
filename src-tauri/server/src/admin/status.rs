use std::collections::BTreeSet;
use std::time::Duration;

use anteroom_core::settings::Setting;
use anteroom_core::text;
use anteroom_core::time::Timestamp;

use super::Operator;
use crate::types::*;
use crate::{Result, tls};

const BUCKETS: u32 = 60;

impl Operator {
    pub async fn status(&self) -> Result<Status> {
        let (app, policy) = (&self.app, self.app.policy());
        let running = app
            .running
            .lock()
            .await
            .as_ref()
            .map(|running| (running.since, running.listener.addresses.clone()));
        let clients = app.store.read().await?.client_counts().await?;
        Ok(Status {
            version: env!("CARGO_PKG_VERSION").into(),
            started_at: running.as_ref().map(|(since, _)| *since),
            issuer: policy.issuer.to_string(),
            mcp: policy.mcp().to_string(),
            listening: running
                .iter()
                .flat_map(|(_, addresses)| addresses)
                .map(ToString::to_string)
                .collect(),
            exposure: policy.settings.exposure(),
            local_authority: tls::describe(app),
            auto_approve: app.auto_approve,
            data_folder: app.data_folder.as_ref().map(|path| path.display().to_string()),
            secrets: app.vault.place(),
            cimd_enabled: policy.settings.cimd_enabled,
            dcr_mode: policy.settings.dcr_mode,
            attention: self.attention(clients.pending).await?,
            clients,
        })
    }

    async fn attention(&self, pending: u64) -> Result<Vec<Attention>> {
        let (app, policy) = (&self.app, self.app.policy());
        let settings = &policy.settings;
        let mut found = Vec::new();
        for &setting in Setting::ALL {
            if let Some(risk) = setting.risk().filter(|_| settings.text(setting) == "true") {
                let message = format!("{setting} is on. {risk}");
                found.push(Attention {
                    concern: Concern::RiskySetting,
                    message,
                    setting: Some(setting),
                });
            }
        }

        let mut db = app.store.read().await?;
        let mut note = |concern, message| found.push(Attention { concern, message, setting: None });
        if let Some(cause) = settings.exposure().filter(|_| !settings.insecure_open_sign_in)
            && !db.users().await?.iter().any(|user| user.has_password)
        {
            note(
                Concern::NoPassword,
                format!(
                    "No one can sign in. Since {cause}, signing in needs a password, and no user has one. Set one under Users, or run: anteroom user password alice"
                ),
            );
        }
        let faults: BTreeSet<_> = app.faults.list().iter().map(ActiveFault::name).collect();
        if !faults.is_empty() {
            let names = text::join(faults, ", ");
            note(
                Concern::FaultsActive,
                format!("Requests fail on purpose. Active faults: {names}."),
            );
        }
        match pending {
            0 => {}
            1 => note(Concern::PendingClients, "1 registration awaits review.".into()),
            many => note(Concern::PendingClients, format!("{many} registrations await review.")),
        }
        match db.changed_documents().await? {
            0 => {}
            1 => note(
                Concern::ChangedDocuments,
                "1 document changed in a way that matters for security.".into(),
            ),
            many => note(
                Concern::ChangedDocuments,
                format!("{many} documents changed in a way that matters for security."),
            ),
        }
        if app.vault.place() == SecretsPlace::File {
            let message = "Secrets are kept in secrets.json, an owner-only file in the data folder, and not in an OS keychain.";
            note(Concern::SecretsInFile, message.into());
        }
        if let dropped @ 1.. = app.activity.dropped() {
            note(
                Concern::EventsDropped,
                format!("Events left out of Activity under load: {dropped}."),
            );
        }
        Ok(found)
    }

    pub async fn traffic(&self, minutes: u32) -> Result<Vec<TrafficBucket>> {
        self.app.activity.flush().await;
        let width = Duration::from_mins(minutes.max(1).into()) / BUCKETS;
        // Buckets keep their edges as time passes, so that the chart does not shimmer.
        let now = self.app.clock.now().millis();
        let last = Timestamp::from_millis(now - now % width.as_millis() as i64);

        let mut db = self.app.store.read().await?;
        let mut buckets = Vec::new();
        for from in (0..BUCKETS).rev().map(|back| last - width * back) {
            let (accepted, refused) = db.traffic(from, from + width).await?;
            buckets.push(TrafficBucket { from, accepted, refused });
        }
        Ok(buckets)
    }
}
