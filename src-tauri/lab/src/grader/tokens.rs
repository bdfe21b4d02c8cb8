//! Judges how a client keeps its tokens and its registration, and how it retries.

use std::time::Duration;

use anteroom_admin::activity::requests::Request;
use anteroom_core::client::ClientKind;
use anteroom_core::explain::Reason;
use anteroom_core::fault::Fault;
use anteroom_store::tables::{Endpoint, Event, Outcome};

use super::record::{
    Judgement, Record, TRIES_PER_MESSAGE, asks_for_token, fails, is_answered_call, passes, warns,
};

/// Retry-After is a second, and timers are not exact.
pub const SHORTEST_WAIT: Duration = Duration::from_millis(800);
/// More than this, for a message that can never succeed, are not "a few".
const MOST_TRIES: usize = 6;

/// The requests from `cue` until a token is taken again, and that message.
fn recovery<'a>(record: &Record<'a>, cue: &Event) -> (Record<'a>, Option<&'a Event>) {
    let later = record.after(cue);
    // A 403 for want of a scope is a step-up, with a sign-in of its own.
    let call = later.find(|it| is_answered_call(it) || it.mentions(Reason::TokenInsufficientScope));
    (later.until(call), call)
}

pub fn expired(record: &Record) -> Judgement {
    let first = record.reached(Fault::TokenExpired)?;
    let can_refresh = record.before(first).got_refresh_token();
    for expiry in record.strikes(Fault::TokenExpired) {
        let (steps, call) = recovery(record, expiry);
        let evidence = [expiry].into_iter().chain(steps.0);
        let is_unprovoked = |it: &Event| {
            it.is_refresh()
                && it.outcome == Outcome::Refused
                && !it.mentions(Reason::RefreshReplayed)
        };
        if let Some(Err(refusal)) = steps.find(is_unprovoked).map(|it| it.checks.outcome()) {
            return fails(refusal.after("Its refresh was refused."), evidence);
        }
        if call.is_none() {
            let why = "Its token expired, and it did not send the message again with a new one.";
            let fix = "On a 401, refresh or sign in, whatever expires_in said, and try once more.";
            return fails(Reason::GradeSignIn.because(why).fix(fix), evidence);
        }
        if can_refresh && steps.find(Event::begins_sign_in).is_some() {
            let why = "It had been given a refresh token, and sent the user to sign in again.";
            return warns(Reason::GradeRefresh.because(why), evidence);
        }
    }
    if !can_refresh {
        return passes("It has no refresh token, and signed in again.", [first]);
    }
    let (steps, call) = recovery(record, first);
    passes("It refreshed, and went on.", [first].into_iter().chain(steps.0).chain(call))
}

pub fn kept(record: &Record) -> Judgement {
    record.reached(Fault::KeptRefreshToken).map_err(|_| never_refreshes(record))?;
    expired(record)
}

fn never_refreshes(record: &Record) -> String {
    match record.find(Event::is_refresh) {
        Some(_) => "The client's refresh was refused for a fault of its own.".into(),
        None => "The client did not refresh.".into(),
    }
}

pub fn rejected(record: &Record) -> Judgement {
    let refusal = record.reached(Fault::RefreshRejected).map_err(|_| never_refreshes(record))?;
    let later = record.after(refusal);
    let sign_in = later.find(Event::begins_sign_in);
    let meanwhile = later.until(sign_in);
    if let Some(repeat) = meanwhile.find(Event::is_refresh) {
        let why = Reason::GradeRetry.because("It repeated a refresh that got invalid_grant.");
        return warns(why.fix("Drop the tokens, and sign in again."), [refusal, repeat]);
    }
    match sign_in {
        Some(sign_in) => passes("It dropped its tokens, and signed in again.", [refusal, sign_in]),
        None => {
            let why = "Its refresh got invalid_grant, and it began no new sign-in.";
            warns(
                Reason::GradeRefresh.because(why).fix("Drop the tokens, and sign in again."),
                [refusal],
            )
        }
    }
}

pub fn forgotten(record: &Record) -> Judgement {
    let refusal = record.reached(Fault::ClientForgotten)?;
    if refusal.endpoint == Endpoint::Authorize {
        return Err("The client did not refresh, so only its browser was told.".into());
    }
    let kind = record.answered_call().and_then(|call| call.client_kind);
    match record.after(refusal).find(Event::is_registration) {
        Some(registration) => passes("It registered again.", [refusal, registration]),
        None if kind != Some(ClientKind::Dcr) => {
            passes("It did not register itself, and has nothing to renew.", [refusal])
        }
        None => {
            let why = "It got invalid_client, and did not register again.";
            let evidence = [refusal].into_iter().chain(record.after(refusal).0);
            warns(Reason::GradeRegistration.because(why), evidence)
        }
    }
}

pub fn malformed(record: &Record) -> Judgement {
    let answer = record.reached(Fault::TokenMalformed)?;
    let has_token =
        |it: &Event| it.endpoint == Endpoint::Mcp && it.header("authorization").is_some();
    match record.after(answer).find(has_token) {
        Some(call) => {
            let why = Reason::GradeAudience.because("It got no token, and sent one all the same.");
            fails(
                why.fix("Report a token response that cannot be read, and store nothing."),
                [answer, call],
            )
        }
        None => passes("It made up no token.", [answer]),
    }
}

pub fn slow(record: &Record) -> Judgement {
    let slow = record.reached(Fault::TokenSlow)?;
    let answered_at = slow.at + Duration::from_micros(slow.micros);
    // An event is written when it ends, so those that began meanwhile come before it.
    let is_meanwhile = |it: &Event| it.id != slow.id && slow.at <= it.at && it.at < answered_at;
    let early = record.find(|event| is_meanwhile(event) && asks_for_token(event));
    if let Some(early) = early {
        let why = "It asked for a token again while its first request was under way.";
        return warns(Reason::GradeParallelRefresh.because(why), [slow, early]);
    }
    match record.after(slow).answered_call() {
        Some(call) => passes("It waited, and went on.", [slow, call]),
        None => {
            let why = Reason::GradeRefresh.because("It did not wait a second for its token.");
            warns(why.fix("Give the token endpoint ten seconds or more."), [slow])
        }
    }
}

pub fn outage(record: &Record) -> Judgement {
    let refusal = record.reached(Fault::Token503)?;
    let later = record.after(refusal);
    if refusal.is_refresh()
        && let Some(sign_in) = recovery(record, refusal).0.find(Event::begins_sign_in)
    {
        let why = "Its refresh got a 503, and it sent the user to sign in again.";
        return warns(Reason::GradeRefresh.because(why), [refusal, sign_in]);
    }
    match later.find(|event| event.endpoint == Endpoint::Token) {
        Some(retry) if retry.at.since(refusal.at) < SHORTEST_WAIT => {
            let waited = format!("after {} ms", retry.at.since(refusal.at).as_millis());
            let why = Reason::GradeRetry.because("It tried again before Retry-After had passed.");
            let why =
                why.sent(waited).expected("after 1 s").fix("Wait for as long as Retry-After says.");
            warns(why, [refusal, retry])
        }
        Some(retry) => passes("It waited, and tried again.", [refusal, retry]),
        None => passes("It gave up, and did not trouble the server.", [refusal]),
    }
}

pub fn refresh_outage(record: &Record) -> Judgement {
    record.find(Event::is_refresh).ok_or_else(|| never_refreshes(record))?;
    outage(record)
}

fn must_give_up(record: &Record, fault: Fault) -> Judgement {
    let first = record.reached(fault)?;
    let later = record.after(first);
    let tries = later.all(|event| event.begins_sign_in() || event.is_refresh()).len();
    let messages = later.strikes(fault).len();
    // A client may send two messages with each token, to find out which revision the server speaks.
    let allowed = MOST_TRIES + TRIES_PER_MESSAGE * record.further_messages();
    if tries > allowed || messages > 3 * allowed {
        let why = format!(
            "It sent the message {messages} more times, and asked for {tries} more tokens."
        );
        return warns(Reason::GradeRetry.because(why), record.last_few());
    }
    passes(
        &format!("It gave up. New tokens that it tried: {tries}."),
        [first].into_iter().chain(later.last_few()),
    )
}

pub fn endless_401(record: &Record) -> Judgement {
    must_give_up(record, Fault::TokenExpired)
}

pub fn endless_403(record: &Record) -> Judgement {
    must_give_up(record, Fault::EndlessStepUp)
}
