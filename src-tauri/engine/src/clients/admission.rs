//! Whether one more registration is taken: the mode, the rate and the cap.

use std::time::Duration;

use anteroom_core::client::ClientKind;
use anteroom_core::explain::{Checks, Reason, Refusal, Remedy, Step};
use anteroom_core::settings::{DcrMode, Setting};
use anteroom_core::time::Timestamp;
use anteroom_store::db::{Db, Tx};
use anteroom_store::secret::Hash;
use anteroom_store::tables::{Actor, AuditAction, Author, InitialToken};
use governor::Quota;

use super::registrar::Registrar;
use crate::context::{Context, RequestError};

/// Long enough for someone to finish the sign-in that they registered for.
const TOO_YOUNG_TO_EVICT: Duration = Duration::from_mins(15);
const MOST_EVICTED_AT_ONCE: u64 = 1000;

/// What has to be judged again inside the transaction, where only one caller can take the last
/// place, or a token's last use.
pub struct Admission {
    now: Timestamp,
    cap: u32,
    initial_token: Option<Hash>,
}

impl Registrar {
    pub async fn check_mode(
        &self,
        context: &Context,
        bearer: Option<&str>,
        checks: &mut Checks,
    ) -> Result<Admission, RequestError> {
        let settings = &context.policy.settings;
        let mut admission =
            Admission { now: context.now, cap: settings.dcr_max_clients, initial_token: None };
        let summary = match settings.dcr_mode {
            DcrMode::Open => "Registration is open".into(),
            DcrMode::Review => "Registration is open, subject to an operator's review".into(),
            DcrMode::Token => {
                let sent = bearer.ok_or_else(|| no_initial_token("the request has none"))?;
                let sent = admission.initial_token.insert(Hash::of(sent));
                let token = initial_token(sent, context.now, &mut self.store.read().await?).await?;
                format!("The initial access token {} is valid", token.id)
            }
            DcrMode::Off => {
                let step =
                    Step::SetSetting { name: Setting::DcrMode, value: DcrMode::Open.to_string() };
                let remedy = Remedy::new("Open registration", step).unless_locked(settings);
                return Err(Reason::RegistrationOff
                    .because("Registration is turned off.")
                    .remedy(remedy)
                    .into());
            }
        };
        checks.pass("registration", summary);
        Ok(admission)
    }

    pub async fn check_rate(&self, context: &Context, network: &str) -> Result<(), RequestError> {
        let limit = context.policy.settings.dcr_rate_limit;
        self.throttle.admit(network, Quota::per_hour, limit).await?.map_err(|wait| {
            Reason::RegistrationRateLimited
                .because(format!("{network} has registered or updated too many clients."))
                .expected(format!("{limit} an hour at most"))
                .retry_after(wait)
                .into()
        })
    }
}

fn no_initial_token(fault: &str) -> Refusal {
    Reason::RegistrationInitialToken
        .because(format!("Registering needs an initial access token, and {fault}."))
        .expected("Authorization: Bearer with a valid initial access token")
}

async fn initial_token(
    sent: &Hash,
    now: Timestamp,
    db: &mut Db,
) -> Result<InitialToken, RequestError> {
    match db.initial_token(sent).await? {
        None => Err(no_initial_token("this one is unknown").into()),
        Some(token) if token.expires_at <= now => {
            Err(no_initial_token(&format!("this one expired at {}", token.expires_at)).into())
        }
        Some(token) if token.max_uses.is_some_and(|most| token.uses >= most) => {
            Err(no_initial_token("this one is used up").into())
        }
        Some(token) => Ok(token),
    }
}

impl Admission {
    /// Counts one more into `registered`. A refusal has changed nothing, so `tx` can go on.
    pub(super) async fn admit(
        &self,
        tx: &mut Tx,
        registered: &mut u64,
    ) -> Result<(), RequestError> {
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

    async fn evict(&self, count: u32, tx: &mut Tx) -> Result<(), RequestError> {
        let unused =
            tx.unused_clients(ClientKind::Dcr, self.now - TOO_YOUNG_TO_EVICT, count).await?;
        if unused.len() < count as usize {
            let cap = self.cap;
            let why = format!("The server has its {cap} DCR clients, and all are in use or new.");
            let refusal = Reason::RegistrationFull.because(why);
            return Err(refusal.retry_after(Duration::from_mins(1)).into());
        }
        let author = Author { actor: Actor::Server("collector"), at: self.now };
        for record in &unused {
            tx.remove_client(author, AuditAction::ClientEvict, record).await?;
        }
        Ok(())
    }
}
