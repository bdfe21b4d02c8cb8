//! Judges a sign-in in which nothing goes wrong, and the one that asks for more.

use anteroom_admin::activity::Finding;
use anteroom_admin::activity::requests::Request;
use anteroom_core::explain::{Reason, Verdict};
use anteroom_core::mcp::{READ, WRITE};
use anteroom_store::tables::{Endpoint, Event, Outcome};

use super::record::{Judgement, Record, fails, passes, warns};

pub fn plain(record: &Record) -> Judgement {
    let Some(call) = record.answered_call() else { return never_signs_in(record) };
    let mut findings = passes("It signed in, and its token was taken.", [call])?;

    if let Some(bare) = bare_request(record.after(call)) {
        let why = format!("It had a token, and sent a {} without it.", bare.request.method);
        findings.extend(fails(Reason::GradeEveryRequest.because(why), [call, bare])?);
    }
    let was_challenged = |first: &&Event| {
        record.before(first).find(|event| event.mentions(Reason::TokenMissing)).is_some()
    };
    if let Some(first) = record.find(Event::begins_sign_in).filter(was_challenged)
        && first.scope().permissions().to_vec() != [READ]
    {
        let why =
            Reason::GradeScope.because("It did not ask for the scope that the challenge named.");
        findings.extend(warns(why.sent(first.scope()).expected(READ), [first])?);
    }
    findings.extend(record.0.iter().find_map(unprovoked_refusal));
    Ok(findings)
}

/// After a refusal a client may drop its token on purpose, until it has used a new one.
fn bare_request(later: Record<'_>) -> Option<&Event> {
    let (mut has_token, mut has_used_it) = (true, true);
    for event in later.0 {
        match event.endpoint {
            _ if has_used_it && event.mentions(Reason::TokenMissing) => return Some(event),
            Endpoint::Token if event.succeeded() => has_token = true,
            Endpoint::Mcp if event.succeeded() => has_used_it = has_token,
            _ if event.outcome == Outcome::Refused
                || event.mentions(Reason::TokenInsufficientScope) =>
            {
                (has_token, has_used_it) = (false, false)
            }
            _ => {}
        }
    }
    None
}

fn never_signs_in(record: &Record) -> Judgement {
    let why = match record.0.last() {
        None => "The client sent no request.".into(),
        Some(_) => "It never sent a message with a token that was taken.".to_owned(),
    };
    let mut findings = fails(Reason::GradeSignIn.because(why), record.last_few())?;
    findings.extend(record.0.iter().find_map(unprovoked_refusal));
    Ok(findings)
}

/// A refusal that a correct client would not have met, with the server's own explanation.
fn unprovoked_refusal(event: &Event) -> Option<Finding> {
    use Reason::*;
    // Clients guess at addresses, step up, and may come with tokens from an earlier sitting.
    let expected = [RequestNoRoute, TokenInsufficientScope, TokenRevoked, RefreshUnknown];
    let is_refused = event.outcome == Outcome::Refused;
    let refusal =
        event.checks.outcome().err().filter(|it| is_refused && !expected.contains(&it.reason));
    // A client may try one revision of MCP, and fall back on another.
    let refusal = refusal.filter(|it| it.reason != McpRejected)?;
    Some(
        Finding::broken(Verdict::Warned, refusal.after("A request was refused.")).shown_by([event]),
    )
}

pub fn step_up(record: &Record) -> Judgement {
    let Some(refused) = record.find(|event| event.mentions(Reason::TokenInsufficientScope)) else {
        return Err(match record.find(|event| event.tool() == Some("add_note")) {
            Some(_) => format!("The client had asked for {WRITE} before it was needed."),
            None => record.ends_early(),
        });
    };
    let later = record.after(refused);
    let warning = |why: &str| Reason::GradeStepUp.because(why);
    let Some(again) = later.find(Event::begins_sign_in) else {
        let evidence = [refused].into_iter().chain(later.0);
        return warns(warning("It got a 403, and began no new sign-in."), evidence);
    };
    let (asked, needed) = (again.scope(), format!("{READ} {WRITE}"));
    let why = match (asked.has(READ), asked.has(WRITE)) {
        (_, false) => "It signed in again, without the scope that the 403 named.",
        (false, _) => "It asked for the new scope alone, and so lost the one that it had.",
        _ => match later.find(|event| event.tool() == Some("add_note") && event.succeeded()) {
            Some(call) => {
                return passes("It asked for more, and tried again.", [refused, again, call]);
            }
            None => "It signed in again, but did not send the message again with the new token.",
        },
    };
    warns(warning(why).sent(asked).expected(needed), [refused, again])
}

pub fn opaque_tokens(record: &Record) -> Judgement {
    let issued = record.find(|event| event.endpoint == Endpoint::Token && event.succeeded());
    let issued = issued.ok_or_else(|| record.ends_early())?;
    match record.after(issued).answered_call() {
        Some(call) => passes("It used the token as it was.", [issued, call]),
        None => fails(
            Reason::GradeSignIn
                .because("It got a token that is no JWT, and did not use it.")
                .fix("Do not parse the access token: a client must not depend on its form (RFC 9068 §6)."),
            [issued],
        ),
    }
}
