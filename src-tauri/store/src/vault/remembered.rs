//! The team database that a window has been connected to, which the OS keychain remembers.

use anteroom_core::json;
use serde::{Deserialize, Serialize};

use super::keychain;
use crate::error::{Error, ErrorCode, Result};

const ENTRY: &str = "team-database";

#[derive(Serialize, Deserialize)]
pub struct RememberedTeam {
    pub url: String,
    pub vault_key: String,
}

impl RememberedTeam {
    pub async fn read() -> Result<Self> {
        let kept = keychain::get(ENTRY.into()).await?.and_then(|bytes| json::read(bytes).ok());
        kept.ok_or_else(|| {
            ErrorCode::Keychain
                .with("The OS keychain no longer has the team database's URL and key.")
        })
    }

    pub async fn keep(&self) -> Result<()> {
        keychain::set(ENTRY.into(), serde_json::to_vec(self).map_err(Error::internal)?).await
    }

    pub async fn forget() -> Result<()> {
        keychain::delete(ENTRY.into()).await
    }
}
