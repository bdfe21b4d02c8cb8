//! Judges what a client checks in the callback.

use anteroom_admin::activity::requests::Request;
use anteroom_core::explain::Reason;
use anteroom_core::fault::Fault;
use anteroom_store::tables::{Endpoint, Event};

use super::record::{Judgement, Record, asks_for_token, fails, passes, warns};

fn must_discard(record: &Record, fault: Fault, reason: Reason, flaw: &str) -> Judgement {
    let spoiled = record.reached(fault)?;
    if !spoiled.succeeded() {
        return Err("The authorization request was refused, so the callback had no code.".into());
    }
    match record.after(spoiled).find(Event::is_redemption) {
        Some(redemption) => {
            let why = format!("It redeemed the code of a callback with {flaw}.");
            fails(reason.because(why), [spoiled, redemption])
        }
        None => {
            passes(&format!("It did not redeem the code of a callback with {flaw}."), [spoiled])
        }
    }
}

pub fn wrong_state(record: &Record) -> Judgement {
    if record.find(Event::is_authorization).is_some_and(|it| it.parameter("state").is_none()) {
        return Err("The client sends no state.".into());
    }
    must_discard(record, Fault::WrongState, Reason::GradeOtherState, "another state")
}

pub fn wrong_iss(record: &Record) -> Judgement {
    must_discard(record, Fault::WrongIss, Reason::GradeIss, "another server's iss")
}

pub fn no_iss(record: &Record) -> Judgement {
    must_discard(record, Fault::NoIss, Reason::GradeIss, "no iss")
}

pub fn normalized_iss(record: &Record) -> Judgement {
    must_discard(record, Fault::IssNormalized, Reason::GradeIss, "an iss that differs by a slash")
}

pub fn no_promise(record: &Record) -> Judgement {
    let (read, callback) = (record.reached(Fault::NoIssPromise)?, record.reached(Fault::NoIss)?);
    match record.after(callback).find(Event::is_redemption) {
        Some(redemption) => passes("It took the callback.", [read, callback, redemption]),
        None => {
            let why = "It did not redeem the code, although no iss was promised.";
            warns(Reason::GradeTooStrict.because(why), [read, callback])
        }
    }
}

pub fn denied(record: &Record) -> Judgement {
    let denial = record.reached(Fault::ConsentDenied)?;
    // Another tool call is the user's own new wish.
    let denied = record.before(denial).0.iter().rfind(|it| it.endpoint == Endpoint::Mcp);
    let is_new_call = |it: &Event| {
        it.tool().is_some()
            && denied.is_some_and(|denied| denied.request.body["id"] != it.request.body["id"])
    };
    let later = record.after(denial);
    let Some(again) = later.until(later.find(is_new_call)).find(asks_for_token) else {
        return passes("It took no for an answer.", [denial]);
    };
    let why = if again.begins_sign_in() {
        "The user denied access, and it asked again by itself."
    } else {
        "The user denied access, and it asked for a token all the same."
    };
    let fix = "Look for error in the callback, report it, and wait for the user to try again.";
    warns(Reason::GradeRetry.because(why).fix(fix), [denial, again])
}
