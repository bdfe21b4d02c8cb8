//! Opaque access tokens: the claims, encrypted. Like a JWT, one needs no row.

use anteroom_core::json::{self, Object};
use anteroom_store::{Error, Result};
use aws_lc_rs::hmac;

use crate::keys::sealed;

pub(super) const PREFIX: &str = "anteroom_access_";
const PURPOSE: &str = "opaque access tokens";

pub(super) fn seal(secret: &hmac::Key, claims: &Object) -> Result<String> {
    let claims = serde_json::to_vec(claims).map_err(Error::internal)?;
    Ok(format!("{PREFIX}{}", sealed::seal(secret, PURPOSE, claims)?))
}

pub(super) fn open(secret: &hmac::Key, token: &str) -> Option<Object> {
    json::read(sealed::open(secret, PURPOSE, token.strip_prefix(PREFIX)?)?).ok()
}
