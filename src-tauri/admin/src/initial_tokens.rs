//! Initial access tokens, which let their holders register under `OAUTH_DCR_MODE=token`.

use anteroom_core::{limits, text};
use anteroom_store::secret::{Secret, random_id};
use anteroom_store::tables::InitialToken;
use anteroom_store::{ErrorCode, Result};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::operator::{Operator, not_found, parse_span};

#[derive(Clone, Serialize, Deserialize, JsonSchema, TS)]
pub struct NewInitialToken {
    #[serde(flatten)]
    pub record: InitialToken,
    pub token: String,
}

impl Operator {
    pub async fn list_initial_tokens(&self) -> Result<Vec<InitialToken>> {
        self.store.read().await?.initial_tokens().await
    }

    pub async fn add_initial_token(
        &self,
        label: String,
        lifetime: String,
        max_uses: Option<u32>,
    ) -> Result<NewInitialToken> {
        let lifetime = parse_span("lifetime", &lifetime)?;
        if lifetime.is_zero() || max_uses == Some(0) {
            return Err(
                ErrorCode::Invalid.with("A token with no lifetime or no uses could never be used.")
            );
        }
        let (author, token) = (self.author(), Secret::generate("anteroom_initial_"));
        let record = InitialToken {
            id: random_id(),
            label: text::clip(&text::label(&label), limits::NAME_CHARS),
            created_at: author.at,
            expires_at: author.at + lifetime,
            uses: 0,
            max_uses,
        };
        let mut tx = self.store.write().await?;
        tx.add_initial_token(author, &token.hash(), &record).await?;
        tx.commit().await?;
        Ok(NewInitialToken { record, token: token.expose().into() })
    }

    pub async fn remove_initial_token(&self, id: String) -> Result<()> {
        let mut tx = self.store.write().await?;
        if tx.remove_initial_token(self.author(), &id).await? {
            tx.commit().await
        } else {
            Err(not_found("initial access token", &id))
        }
    }
}
