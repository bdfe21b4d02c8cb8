//! Whether one more registration is taken: the mode, the rate and the cap.

use std::time::Duration;

use anteroom_core::client::ClientKind;
use anteroom_core::explain::{Checks, Reason, Refusal, Remedy, Step};
use anteroom_core::settings::{DcrMode, Setting};
use anteroom_core::time::Timestamp;
use governor::Quota;

use crate::http::Call;
use crate::secrets::Hash;
use crate::store::{Actor, Author, Db, Tx};
use crate::types::InitialToken;

/// Long enough for someone to finish the sign-in that they registered for.
const TOO_YOUNG_TO_EVICT: Duration = Duration::from_mins(15);
const MOST_EVICTED_AT_ONCE: u64 = 1000;

/// What has to be judged again inside the transaction, where only one caller can take the last
/// place, or a token's last use.
pub(super) struct Terms {
    now: Timestamp,
    cap: u32,
    initial_token: Option<Hash>,
}

pub(super) async fn check_mode(call: &Call, checks: &mut Checks) -> Result<Terms, Refusal> {
    let settings = &call.policy.settings;
    let mut terms = Terms { now: call.now, cap: settings.dcr_max_clients, initial_token: None };
    let summary = match settings.dcr_mode {
        DcrMode::Open => "Registration is open".into(),
        DcrMode::Review => "Registration is open, subject to an operator's review".into(),
        DcrMode::Token => {
            let sent = call.bearer().ok_or_else(|| no_initial_token("the request has none"))?;
            let sent = terms.initial_token.insert(Hash::of(sent));
            let token = initial_token(sent, call.now, &mut call.app.store.read().await?).await?;
            format!("The initial access token {} is valid", token.id)
        }
        DcrMode::Off => {
            let step =
                Step::SetSetting { name: Setting::DcrMode, value: DcrMode::Open.to_string() };
            let remedy = Remedy::new("Open registration", step).unless_locked(settings);
            return Err(Reason::RegistrationOff
                .because("Registration is turned off.")
                .remedy(remedy));
        }
    };
    checks.pass("registration", summary);
    Ok(terms)
}

fn no_initial_token(fault: &str) -> Refusal {
    Reason::RegistrationInitialToken
        .because(format!("Registering needs an initial access token, and {fault}."))
        .expected("Authorization: Bearer with a valid initial access token")
}

async fn initial_token(sent: &Hash, now: Timestamp, db: &mut Db) -> Result<InitialToken, Refusal> {
    match db.initial_token(sent).await? {
        None => Err(no_initial_token("this one is unknown")),
        Some(token) if token.expires_at <= now => {
            Err(no_initial_token(&format!("this one expired at {}", token.expires_at)))
        }
        Some(token) if token.max_uses.is_some_and(|most| token.uses >= most) => {
            Err(no_initial_token("this one is used up"))
        }
        Some(token) => Ok(token),
    }
}

pub(super) fn check_rate(call: &Call) -> Result<(), Refusal> {
    let key = call.network();
    let limit = call.policy.settings.dcr_rate_limit;
    call.app.registrations.admit(&key, Quota::per_hour, limit).map_err(|wait| {
        Reason::RegistrationRateLimited
            .because(format!("{key} has registered or updated too many clients."))
            .expected(format!("{limit} an hour at most"))
            .retry_after(wait)
    })
}

impl Terms {
    /// Counts one more into `registered`. A refusal has changed nothing, so `tx` can go on.
    pub async fn admit(&self, tx: &mut Tx, registered: &mut u64) -> Result<(), Refusal> {
        let token = match &self.initial_token {
            Some(sent) => Some(initial_token(sent, self.now, tx).await?),
            None => None,
        };
        let excess = (*registered + 1).saturating_sub(self.cap.into()).min(MOST_EVICTED_AT_ONCE);
        if excess > 0 {
            self.evict(excess as u32, tx).await?;
        }
        if let Some(token) = token {
            tx.use_initial_token(&token.id).await?;
        }
        *registered = *registered + 1 - excess;
        Ok(())
    }

    async fn evict(&self, count: u32, tx: &mut Tx) -> Result<(), Refusal> {
        let unused =
            tx.unused_clients(ClientKind::Dcr, self.now - TOO_YOUNG_TO_EVICT, count).await?;
        if unused.len() < count as usize {
            return Err(Reason::RegistrationFull
                .because(format!(
                    "The server has its {} DCR clients, and all are in use or new.",
                    self.cap
                ))
                .retry_after(Duration::from_mins(1)));
        }
        let author = Author { actor: Actor::Server("collector"), at: self.now };
        for record in &unused {
            tx.remove_client(author, "client.evict", record).await?;
        }
        Ok(())
    }
}
