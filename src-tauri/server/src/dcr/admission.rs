//! Whether one more registration is taken: the mode, the rate and the cap.

use std::time::Duration;

use anteroom_core::client::ClientKind;
use anteroom_core::explain::{Checks, Reason, Refusal, Remedy, Step};
use anteroom_core::settings::{DcrMode, Setting};
use governor::Quota;

use crate::admin::types::InitialToken;
use crate::http::Call;
use crate::secrets::Hash;
use crate::store::{Actor, Db, Tx};

/// Long enough for someone to finish the sign-in that they registered for.
const TOO_YOUNG_TO_EVICT: Duration = Duration::from_mins(15);
const MOST_EVICTED_AT_ONCE: u64 = 1000;

pub(super) async fn check_mode(
    call: &Call,
    db: &mut Db,
    checks: &mut Checks,
) -> Result<(), Refusal> {
    let settings = &call.policy.settings;
    let summary = match settings.dcr_mode {
        DcrMode::Open => "Registration is open".into(),
        DcrMode::Review => "Registration is open, subject to an operator's review".into(),
        DcrMode::Token => {
            format!("The initial access token {} is valid", initial_token(call, db).await?.id)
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
    Ok(())
}

async fn initial_token(call: &Call, db: &mut Db) -> Result<InitialToken, Refusal> {
    let refuse = |fault: &str| {
        Reason::RegistrationInitialToken
            .because(format!("Registering needs an initial access token, and {fault}."))
            .expected("Authorization: Bearer with a valid initial access token")
    };
    let sent = call.bearer().ok_or_else(|| refuse("the request has none"))?;
    match db.initial_token(&Hash::of(sent)).await? {
        None => Err(refuse("this one is unknown")),
        Some(token) if token.expires_at <= call.now => {
            Err(refuse(&format!("this one expired at {}", token.expires_at)))
        }
        Some(token) if token.max_uses.is_some_and(|most| token.uses >= most) => {
            Err(refuse("this one is used up"))
        }
        Some(token) => Ok(token),
    }
}

/// Judged again inside the transaction, where only one caller can take a token's last use.
pub(super) async fn use_initial_token(call: &Call, tx: &mut Tx) -> Result<(), Refusal> {
    if call.policy.settings.dcr_mode == DcrMode::Token {
        let token = initial_token(call, tx).await?;
        tx.use_initial_token(&token.id).await?;
    }
    Ok(())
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

pub(super) async fn make_room(call: &Call, tx: &mut Tx) -> Result<(), Refusal> {
    let cap = call.policy.settings.dcr_max_clients;
    let excess = (tx.client_counts().await?.dcr + 1)
        .saturating_sub(cap.into())
        .min(MOST_EVICTED_AT_ONCE) as u32;
    if excess == 0 {
        return Ok(());
    }
    let unused = tx.unused_clients(ClientKind::Dcr, call.now - TOO_YOUNG_TO_EVICT, excess).await?;
    if unused.len() < excess as usize {
        return Err(Reason::RegistrationFull
            .because(format!("The server has its {cap} DCR clients, and all are in use or new."))
            .retry_after(Duration::from_mins(1)));
    }
    for record in &unused {
        tx.remove_client(call.app.author(Actor::Server("collector")), "client.evict", record)
            .await?;
    }
    Ok(())
}
