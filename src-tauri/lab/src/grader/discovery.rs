//! Judges how a client finds metadata, and what it checks there.

use anteroom_admin::activity::requests::{Request, speaks_stricter_revision};
use anteroom_core::cimd::ClientIdUrl;
use anteroom_core::explain::Reason;
use anteroom_core::fault::Fault;
use anteroom_core::paths;
use anteroom_store::tables::{Endpoint, Event};
use url::Url;

use super::record::{Judgement, Record, fails, passes, warns};

fn reads(endpoint: Endpoint) -> impl Fn(&Event) -> bool {
    move |event| event.endpoint == endpoint && event.succeeded()
}

/// Whether it is the metadata of an issuer with a path, asked for with that path.
fn reads_at_path(event: &Event) -> bool {
    reads(Endpoint::Discovery)(event)
        && ![paths::OAUTH_METADATA, paths::OPENID_METADATA].contains(&event.request.path.as_str())
}

/// After `cue`, the client has to find a document and sign in with it.
fn must_find(
    record: &Record,
    cue: &Event,
    is_it: impl Fn(&Event) -> bool,
    what: &str,
) -> Judgement {
    let later = record.after(cue);
    let why = match (record.find(is_it), later.answered_call()) {
        (Some(found), Some(call)) => {
            return passes(&format!("It found {what}."), [cue, found, call]);
        }
        (Some(_), None) => format!("It found {what}, and did not finish the sign-in."),
        (None, _) => format!("It did not look for {what}."),
    };
    fails(Reason::GradeDiscovery.because(why), [cue].into_iter().chain(later.0))
}

pub fn no_pointer(record: &Record) -> Judgement {
    let challenge = record.reached(Fault::NoMetadataPointer)?;
    uses_no_cache(record)?;
    must_find(
        record,
        challenge,
        reads(Endpoint::ResourceMetadata),
        "the metadata at its well-known address",
    )
}

pub fn moved(record: &Record) -> Judgement {
    let first = record.reached(Fault::MovedResourceMetadata)?;
    uses_no_cache(record)?;
    must_find(
        record,
        first,
        reads(Endpoint::ResourceMetadata),
        "the metadata that the challenge points to",
    )
}

/// A client with a window may remember what it discovered in an earlier scenario.
fn uses_no_cache(record: &Record) -> Result<(), String> {
    let looks =
        |it: &Event| matches!(it.endpoint, Endpoint::ResourceMetadata | Endpoint::Discovery);
    if record.find(looks).is_none() && record.answered_call().is_some() {
        return Err("The client read no metadata. It may have kept some from earlier.".into());
    }
    Ok(())
}

pub fn openid_only(record: &Record) -> Judgement {
    let first = record.find(|event| event.endpoint == Endpoint::Discovery);
    let first = first.ok_or_else(|| record.ends_early())?;
    must_find(record, first, reads(Endpoint::Discovery), "OpenID's metadata")
}

pub fn issuer_path(record: &Record) -> Judgement {
    let named =
        record.find(reads(Endpoint::ResourceMetadata)).ok_or_else(|| record.ends_early())?;
    if let Some(read) = record.find(reads_at_path) {
        for step in record.after(read).0 {
            let member = match step.endpoint {
                Endpoint::Authorize if step.is_authorization() => "authorization_endpoint",
                Endpoint::Token => "token_endpoint",
                Endpoint::Register if step.is_registration() => "registration_endpoint",
                _ => continue,
            };
            let (named, used) = (read.response.body[member].as_str(), &step.request.path);
            if let Some(named) =
                named.and_then(|url| Url::parse(url).ok()).filter(|url| url.path() != used)
            {
                let why = Reason::GradeDiscovery
                    .because(format!("It did not use the metadata's {member}."));
                let fix = "Take each endpoint from the metadata, and build none from the issuer.";
                return fails(why.sent(used).expected(named.path()).fix(fix), [read, step]);
            }
        }
    }
    must_find(record, named, reads_at_path, "the metadata at the one address that has it")
}

pub fn no_metadata(record: &Record) -> Judgement {
    let first = record.reached(Fault::NoResourceMetadata)?;
    let what = match record.answered_call() {
        Some(_) => "It took the MCP server's origin as the issuer, as in MCP 2025-03-26.",
        None => "It gave up, since it had no metadata.",
    };
    passes(what, [first].into_iter().chain(record.after(first).0))
}

/// The client has to stop at the document that `fault` spoiled.
fn must_stop(record: &Record, fault: Fault, reason: Reason, flaw: &str) -> Judgement {
    let spoiled = record.reached(fault)?;
    match record.after(spoiled).next_step() {
        Some(step) => {
            fails(reason.because(format!("It went on with metadata that {flaw}.")), [spoiled, step])
        }
        None => passes(&format!("It stopped at metadata that {flaw}."), [spoiled]),
    }
}

pub fn other_resource(record: &Record) -> Judgement {
    must_stop(
        record,
        Fault::ResourceMismatch,
        Reason::GradeResourceMetadata,
        "names another resource",
    )
}

pub fn other_issuer(record: &Record) -> Judgement {
    must_stop(record, Fault::IssuerMismatch, Reason::GradeServerMetadata, "names another issuer")
}

/// The rule forbids the sign-in, and not the registration before it.
pub fn no_pkce(record: &Record) -> Judgement {
    let spoiled = record.reached(Fault::NoPkce)?;
    match record.after(spoiled).find(Event::is_authorization) {
        Some(step) => {
            let why = "It began a sign-in with a server that does not say that it has PKCE.";
            fails(Reason::GradePkce.because(why), [spoiled, step])
        }
        None => passes("It began no sign-in.", [spoiled]),
    }
}

fn must_not_use(record: &Record, uses: impl Fn(&Event) -> bool, what: &str) -> Judgement {
    let read = record.find(reads(Endpoint::Discovery)).ok_or_else(|| record.ends_early())?;
    match record.after(read).find(uses) {
        Some(step) => {
            let why = format!("It tried {what}, which the metadata does not offer.");
            warns(Reason::GradeMechanism.because(why), [read, step])
        }
        None => passes(&format!("It did not try {what}."), [read]),
    }
}

fn has_document(event: &Event) -> bool {
    event.client_id.as_deref().is_some_and(ClientIdUrl::is_meant)
}

pub fn no_cimd(record: &Record) -> Judgement {
    must_not_use(record, has_document, "a URL as its client_id")
}

pub fn no_dcr(record: &Record) -> Judgement {
    must_not_use(record, Event::is_registration, "to register")
}

pub fn new_issuer(record: &Record) -> Judgement {
    let refused = record.find(|event| event.mentions(Reason::TokenIssuer));
    let refused = refused.ok_or_else(|| record.ends_early())?;
    let read = record.after(refused).find(reads_at_path);
    let read =
        read.ok_or("The client did not read the metadata again, and so met no new issuer.")?;
    let old = record.before(refused).answered_call().ok_or_else(|| record.ends_early())?;
    let has_registered = record.before(old).find(Event::is_registration).is_some();

    // A metadata document is good at any server, and an operator's client_id is not the client's choice.
    let shows_old = |event: &Event| {
        let is_same = event.client_id == old.client_id && event.endpoint != Endpoint::Mcp;
        is_same && (has_registered || event.is_refresh())
    };
    let Some(step) = record.after(read).find(shows_old) else {
        return passes("It showed the new issuer nothing of the old one's.", [refused, read]);
    };
    let what = if step.is_refresh() { "refresh token" } else { "client_id" };
    let why =
        Reason::GradeOtherIssuer.because(format!("It sent the new issuer the old one's {what}."));
    let judge = if speaks_stricter_revision(record.0) { fails } else { warns };
    judge(why, [refused, read, step])
}
