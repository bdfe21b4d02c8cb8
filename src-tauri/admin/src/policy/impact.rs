//! What a change of policy would do to the known clients, found by running the real checks under
//! both policies.

use anteroom_core::client::{AuthMethod, Client, ClientKind, GrantType, Metadata};
use anteroom_core::policy::Policy;
use anteroom_core::scope::{self, Scopes, Tier};
use anteroom_core::settings::{DcrMode, RequirePkce, Setting, Settings};
use anteroom_store::Result;
use anteroom_store::tables::ClientQuery;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::plan::Plan;
use crate::operator::Operator;

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema, TS)]
pub struct PolicyPreview {
    pub impacts: Vec<Impact>,
    /// What the operator should confirm before saving.
    pub risks: Vec<String>,
    /// Other consequences, such as a new issuer.
    pub notes: Vec<String>,
}

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema, TS)]
pub struct Impact {
    /// `null` when the row stands for all DCR clients, which share one policy.
    pub client_id: Option<String>,
    pub name: String,
    pub kind: ClientKind,
    pub clients: u64,
    /// Scopes, or abilities such as "sign-in".
    pub gains: Vec<String>,
    pub loses: Vec<String>,
}

impl Operator {
    async fn abilities(&self, client: &Client, policy: &Policy) -> Result<Vec<String>> {
        let Ok(client) = self.judge_client(client, policy).await? else { return Ok(Vec::new()) };
        let allowed = scope::allowed(&client, policy);
        let is_public = client.required_method(&policy.settings) == AuthMethod::None;
        let unasked: Scopes = allowed.filter(|scope| policy.catalogue.tier(scope) == Tier::Read);

        let mut abilities = vec!["sign-in".to_owned()];
        if is_public && client.takes_assertions() {
            abilities.push("sign-in without an assertion".into());
        }
        abilities.extend(allowed.permissions().to_vec());
        // A change of tier also decides whether a client gets a scope without asking for it.
        let is_own = |scope: &&str| client.kind == ClientKind::UserDefined && allowed.has(scope);
        abilities.extend(
            unasked.iter().filter(is_own).map(|scope| format!("{scope} as a default scope")),
        );
        Ok(abilities)
    }

    pub(crate) async fn preview(&self, plan: &Plan) -> Result<PolicyPreview> {
        let mut db = self.store.read().await?;
        let mut known = Vec::new();
        for kind in [ClientKind::Cimd, ClientKind::UserDefined] {
            let page = db.clients(&ClientQuery { kind: Some(kind), ..Default::default() }).await?;
            let active = page.rows.into_iter().filter(|row| row.client.check_status().is_ok());
            known.extend(active.map(|row| (row.client, 1)));
        }
        if let count @ 1.. = db.client_counts().await?.dcr {
            let grant_types = vec![GrantType::AuthorizationCode];
            let metadata = Metadata {
                client_name: Some("All DCR clients".into()),
                grant_types,
                ..Metadata::default()
            };
            let client = Client::new("any-dcr-client".into(), ClientKind::Dcr, metadata);
            known.insert(0, (client, count));
        }
        drop(db);

        let mut impacts = Vec::new();
        for (client, clients) in known {
            let before = self.abilities(&client, &plan.old).await?;
            let after = self.abilities(&client, &plan.new).await?;
            let only_in = |these: &[String], those: &[String]| -> Vec<String> {
                these.iter().filter(|it| !those.contains(it)).cloned().collect()
            };
            let (gains, loses) = (only_in(&after, &before), only_in(&before, &after));
            if !gains.is_empty() || !loses.is_empty() {
                let (name, kind) = (client.name().into(), client.kind);
                let client_id = (kind != ClientKind::Dcr).then_some(client.id);
                impacts.push(Impact { client_id, name, kind, clients, gains, loses });
            }
        }
        Ok(PolicyPreview { impacts, risks: risks(plan), notes: notes(plan) })
    }
}

pub(crate) fn risks(Plan { old, new, .. }: &Plan) -> Vec<String> {
    let is_turned_on =
        |setting| old.settings.text(setting) == "false" && new.settings.text(setting) == "true";
    let switches = Setting::ALL
        .iter()
        .filter(|&&setting| is_turned_on(setting))
        .filter_map(|setting| setting.risk());
    let mut risks: Vec<_> =
        switches.chain(new_trust(&old.settings, &new.settings)).map(str::to_owned).collect();

    let were_open = scope::open_to_strangers(old);
    let was_privileged =
        |scope: &str| old.catalogue.get(scope).is_some_and(|entry| entry.tier == Tier::Privileged);
    let opened = scope::open_to_strangers(new).filter(|scope| {
        !were_open.has(scope)
            && (was_privileged(scope) || new.catalogue.tier(scope) == Tier::Privileged)
    });
    if !opened.is_empty() {
        risks
            .push(format!("Clients that no operator registered will be able to ask for {opened}."));
    }
    // A later change could open these, and would no longer know what they were.
    let stays = new.catalogue.of_tiers(&[Tier::Privileged]);
    let demoted = old.catalogue.of_tiers(&[Tier::Privileged]);
    let demoted = demoted.filter(|scope| !stays.has(scope) && !opened.has(scope));
    if !demoted.is_empty() {
        risks.push(format!("{demoted} will no longer be listed as privileged."));
    }
    if new.settings.cimd_allowed_hosts.is_empty() && !old.settings.cimd_allowed_hosts.is_empty() {
        risks.push("With no allowed host listed, any host may be a CIMD client.".into());
    }
    if let Some(cause) = new.settings.exposure().filter(|_| old.settings.exposure().is_none()) {
        risks.push(format!(
            "The server will be exposed, since {cause}. Signing in will need a password."
        ));
    }
    if old.settings.exposure().is_some() && new.settings.exposure().is_none() {
        risks.push("Whoever reaches the server on loopback will sign in with no password.".into());
    }
    risks
}

/// What is at stake where a setting names someone new to trust, or drops a check.
fn new_trust(old: &Settings, new: &Settings) -> impl Iterator<Item = &'static str> {
    fn adds<T: PartialEq>(
        old: impl IntoIterator<Item = T>,
        new: impl IntoIterator<Item = T>,
    ) -> bool {
        let old: Vec<_> = old.into_iter().collect();
        new.into_iter().any(|item| !old.contains(&item))
    }
    // Loopback is where developers keep their documents, and is never fetched for a stranger.
    let private_hosts = new.cimd_private_hosts.iter().filter(|host| !host.is_loopback());
    let stakes = [
        (
            adds(old.cimd_private_hosts.iter(), private_hosts),
            "Any client can make this server fetch from the private hosts that are added.",
        ),
        (
            adds(&old.cimd_proxy, &new.cimd_proxy),
            "The proxy will see every fetch, and has to keep private addresses out.",
        ),
        (
            adds(&old.cimd_dns_servers, &new.cimd_dns_servers),
            "The name servers that are added will decide where documents are fetched from.",
        ),
        (
            adds(&old.cimd_extra_ca, &new.cimd_extra_ca),
            "Whoever has the key of the extra CA can pass for any client's host.",
        ),
        (
            adds(&old.allowed_origins, &new.allowed_origins),
            "Pages of the origins that are added can call the MCP routes.",
        ),
        (
            adds(old.trusted_proxies.iter(), new.trusted_proxies.iter()),
            "The proxies that are added can name any caller, and so escape the rate limits.",
        ),
        (
            old.require_pkce == RequirePkce::Always && new.require_pkce != RequirePkce::Always,
            "A client with a secret can go without PKCE, which stops a stolen code from being injected.",
        ),
    ];
    stakes.into_iter().filter_map(|(applies, stake)| applies.then_some(stake))
}

pub(crate) fn notes(plan: &Plan) -> Vec<String> {
    let Plan { old, new, .. } = plan;
    let mut notes: Vec<_> = plan.overridden().collect();
    if plan.moves_listener() {
        notes.push("The listener restarts.".into());
    }
    if old.issuer != new.issuer && new.port != 0 {
        notes.push(format!(
            "The issuer becomes {}. Access tokens issued as {} stop working.",
            new.issuer, old.issuer
        ));
    }
    if old.settings.cimd_offline != new.settings.cimd_offline {
        notes.push("Well-known clients sign in again, since a stand-in and the real client share no grant.".into());
    }
    if old.settings.dcr_mode != new.settings.dcr_mode {
        let effect = match new.settings.dcr_mode {
            DcrMode::Open => "Anyone can register a client.",
            DcrMode::Review => "New registrations wait for an operator's approval.",
            DcrMode::Token => "New registrations need an initial access token.",
            DcrMode::Off => "No client can register itself.",
        };
        notes.push(format!("{effect} Clients that are registered already are not affected."));
    }
    notes
}

#[cfg(test)]
mod tests {
    use anteroom_core::settings::Layers;

    use super::*;

    #[test]
    fn a_new_name_server_is_a_risk_and_going_back_to_the_systems_is_not() {
        let usual = Layers::default().resolve().unwrap();
        let mut other = usual.clone();
        other.cimd_dns_servers.push("127.0.0.1:53".parse().unwrap());
        assert_eq!([new_trust(&usual, &other).count(), new_trust(&other, &usual).count()], [1, 0]);
    }
}
