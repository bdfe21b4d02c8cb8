//! The token that the server took, from which every other request is derived.

use anteroom_core::explain::Checks;
use anteroom_engine::tokens::WrittenToken;
use anteroom_store::Result;
use anteroom_store::tables::User;

use super::Probe;
use super::sign_in::{SignedIn, Tokens};

pub(super) struct GoodToken {
    pub tokens: Tokens,
    /// Its claims, or why the probe cannot sign others in their place.
    pub written: Result<WrittenToken, &'static str>,
    /// Another user's token from the same client, or why there is none.
    pub other_users: Result<String, String>,
}

impl GoodToken {
    /// What `aud` calls the server, which under some profiles is not its URL.
    pub fn audience(written: &WrittenToken, resource: &str) -> String {
        let aud = written.claims.get("aud");
        let first = aud.and_then(|aud| aud.get(0).unwrap_or(aud).as_str());
        first.unwrap_or(resource).into()
    }
}

pub(super) const NO_OTHER_USER: &str =
    "It takes a second user. Add one with: anteroom user add NAME";

impl Probe<'_> {
    pub(super) async fn good_token_from_anteroom(&mut self) -> Result<Option<GoodToken>> {
        let Some(SignedIn { tokens, client }) = self.sign_in().await? else { return Ok(None) };
        let other_users = match self.other_user().await? {
            Some(user) => match self.get_tokens(&client, user).await {
                Ok(response) => Ok(response.member("access_token")),
                Err(error) => Err(error.refusal()?.description.clone()),
            },
            None => Err(NO_OTHER_USER.into()),
        };
        let written = self.open_token(&tokens.access).await?;
        Ok(Some(GoodToken { tokens, written, other_users }))
    }

    pub(super) async fn open_token(
        &self,
        token: &str,
    ) -> Result<Result<WrittenToken, &'static str>> {
        let engine = &self.agent.lab.engine;
        let (keys, now) = (engine.keyring.keys().await?, engine.clock.now());
        let written = WrittenToken::open(token, &keys, now, &mut Checks::default());
        Ok(written.map_err(
            |_| "The token is not one of Anteroom's, so the probe cannot sign other claims.",
        ))
    }

    pub(super) async fn other_user(&self) -> Result<Option<User>> {
        let users = self.agent.lab.list_users().await?;
        Ok(users.into_iter().find(|user| user.sub() != self.user.sub()))
    }
}
