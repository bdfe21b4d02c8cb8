//! Refresh tokens: a grant's id, a generation, and a keyed hash of both.
//!
//! Deriving them means that a repeated refresh can be given the same successor, and that a replay
//! of any earlier token is recognised, although none is stored.

use std::time::Duration;

use anteroom_core::explain::{Reason, Refusal};
use anteroom_core::time::{Timestamp, show_span};
use anteroom_store::db::Db;
use anteroom_store::secret::GrantId;
use anteroom_store::tables::{Grant, RefreshChain};
use aws_lc_rs::hmac;
use base64::prelude::{BASE64_URL_SAFE_NO_PAD as BASE64URL, Engine};

use crate::context::RequestError;
use crate::keys::Keys;

const PREFIX: &str = "anteroom_refresh_";

pub struct RefreshToken {
    grant_id: GrantId,
    pub generation: u64,
    tag: Vec<u8>,
}

/// Where a genuine token stands in its chain.
pub enum RefreshState {
    Current,
    /// Used a moment ago.
    Repeated,
    Replayed(Refusal),
}

impl RefreshState {
    /// What Activity says of a repeat.
    pub const REPEAT: &str = "A repeat within the grace, which gets the same successor";
}

fn message(grant_id: &GrantId, chain: &RefreshChain, generation: u64) -> String {
    format!("{grant_id} {} {generation}", chain.salt)
}

pub(super) fn refresh_token(
    keys: &Keys,
    grant_id: &GrantId,
    chain: &RefreshChain,
    generation: u64,
) -> String {
    let tag = hmac::sign(&keys.refresh, message(grant_id, chain, generation).as_bytes());
    format!("{PREFIX}{grant_id}_{generation}_{}", BASE64URL.encode(tag))
}

impl RefreshToken {
    pub fn parse(token: &str) -> Option<Self> {
        let (grant_id, rest) = token.strip_prefix(PREFIX)?.split_once('_')?;
        let (generation, tag) = rest.split_once('_')?;
        Some(Self {
            grant_id: grant_id.into(),
            generation: generation.parse().ok()?,
            tag: BASE64URL.decode(tag).ok()?,
        })
    }

    pub fn unknown(description: &str) -> Refusal {
        Reason::RefreshUnknown
            .because(description)
            .expected("the latest refresh token of a live grant")
    }

    pub(super) async fn find(
        &self,
        db: &mut Db,
        keys: &Keys,
    ) -> Result<(Grant, RefreshChain), RequestError> {
        let grant = db.grant(&self.grant_id).await?.ok_or_else(|| {
            Self::unknown("The refresh token's grant has ended: it was revoked or replayed, or its client or user was disabled or removed.")
        })?;
        let is_genuine = |chain: &RefreshChain| {
            hmac::verify(
                &keys.refresh,
                message(&grant.id, chain, self.generation).as_bytes(),
                &self.tag,
            )
            .is_ok()
        };
        let chain = grant.refresh.clone().filter(is_genuine);
        Ok((
            grant,
            chain.ok_or_else(|| Self::unknown("This server did not issue the refresh token."))?,
        ))
    }

    pub fn state(
        &self,
        chain: &RefreshChain,
        grace: Duration,
        now: Timestamp,
    ) -> Result<RefreshState, Refusal> {
        if chain.expires_at <= now {
            return Err(Reason::RefreshExpired
                .because(format!(
                    "The refresh token expired {} ago.",
                    show_span(now.since(chain.expires_at))
                ))
                .sent(chain.expires_at)
                .expected(format!("after {now}")));
        }
        if self.generation == chain.generation {
            return Ok(RefreshState::Current);
        }
        // A token is ahead of its chain if an older copy was put in the place of the database.
        let behind = chain
            .generation
            .checked_sub(self.generation)
            .ok_or_else(|| Self::unknown("The refresh token is newer than the database."))?;
        let used = usize::try_from(behind - 1).ok().and_then(|index| chain.rotations.get(index));
        let when = match used.map(|&at| now.since(at)) {
            Some(ago) if ago < grace => return Ok(RefreshState::Repeated),
            Some(ago) => format!("{} ago", show_span(ago)),
            None => "long ago".into(),
        };
        Ok(RefreshState::Replayed(
            Reason::RefreshReplayed
                .because(format!(
                    "The refresh token was used {when}, which is past the grace of {}.",
                    show_span(grace)
                ))
                .sent(format!("generation {}", self.generation))
                .expected(format!("generation {}", chain.generation)),
        ))
    }
}
