//! The hidden `request` field of the forms. It names a sign-in that the server holds, and carries
//! the authorization request too. A flood of sign-ins can push others out of memory, and those can
//! then begin again from their ticket.

use anteroom_core::limits::PARAMETER_BYTES;
use anteroom_core::request::Params;
use anteroom_core::time::Timestamp;
use anteroom_store::secret::{Secret, random_id};
use aws_lc_rs::hmac;
use base64::prelude::{BASE64_URL_SAFE_NO_PAD as BASE64URL, Engine};
use url::form_urlencoded::Serializer;

/// The browser's cookie is enough of a key, since its holder could send any request anyway.
fn key(browser: &Secret) -> hmac::Key {
    hmac::Key::new(hmac::HMAC_SHA256, browser.expose().as_bytes())
}

pub(super) fn issue(params: &Params, browser: &Secret, expires_at: Timestamp) -> Secret {
    let query = Serializer::new(String::new()).extend_pairs(params.iter()).finish();
    // The ticket has to fit in a parameter itself.
    if query.len() > PARAMETER_BYTES / 2 {
        return Secret::generate("");
    }
    let signed = format!("{}.{}.{}", random_id(), expires_at.seconds(), BASE64URL.encode(query));
    let tag = BASE64URL.encode(hmac::sign(&key(browser), signed.as_bytes()));
    format!("{signed}.{tag}").into()
}

/// The request in a ticket that this browser was given, and that has not expired.
pub(super) fn read(ticket: &str, browser: &Secret, now: Timestamp) -> Option<Params> {
    let (signed, tag) = ticket.rsplit_once('.')?;
    hmac::verify(&key(browser), signed.as_bytes(), &BASE64URL.decode(tag).ok()?).ok()?;
    let [_, expiry, query] = signed.split('.').collect::<Vec<_>>()[..] else { return None };
    let params = Params::parse(&BASE64URL.decode(query).ok()?).ok();
    params.filter(|_| expiry.parse().is_ok_and(|expiry| now.seconds() < expiry))
}
