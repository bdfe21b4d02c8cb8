//! What every grant works with.

use std::time::Duration;

use anteroom_core::client::Client;
use anteroom_core::explain::{Checks, OAuthError, Refusal};
use anteroom_core::json::Object;
use anteroom_core::request::{Params, dpop};
use anteroom_core::resource::{self, Resource};
use anteroom_core::scope::Scopes;
use anteroom_engine::activity::Trace;
use anteroom_engine::clients::{AuthenticatedClient, Clients};
use anteroom_engine::context::RequestError;
use anteroom_engine::tokens::dpop::confirmation;
use anteroom_engine::tokens::{Issue, RefreshState, RefreshToken, TokenResponse, Tokens};
use anteroom_store::Store;
use anteroom_store::db::Tx;
use anteroom_store::tables::{ClientRecord, Grant, RefreshChain};

use crate::http::Call;

pub(super) struct TokenRequest<'a> {
    pub store: &'a Store,
    pub clients: &'a Clients,
    pub tokens: &'a Tokens,
    pub call: &'a Call,
    pub params: Params,
    /// The key of the request's DPoP proof.
    pub dpop_jkt: Option<String>,
}

impl TokenRequest<'_> {
    /// `began_as` is the client as it was when its flow began.
    pub async fn authenticate(
        &self,
        began_as: Option<&Client>,
        trace: &mut Trace,
    ) -> Result<AuthenticatedClient, RequestError> {
        let request = self.call.client_request(&self.params);
        let caller = self.clients.authenticate(request, began_as, trace).await?;
        self.check_proof_demand(Some(caller.client()))?;
        Ok(caller)
    }

    pub fn check_proof_demand(&self, client: Option<&Client>) -> Result<(), Refusal> {
        match self.dpop_jkt {
            Some(_) => Ok(()),
            None => dpop::check_not_required(client, &self.call.policy.settings),
        }
    }

    /// Whether the request may use `what`, if that is bound to a key.
    pub fn check_key(&self, what: &str, bound: Option<&str>) -> Result<(), Refusal> {
        // Clients sign in again on invalid_grant, which is all that helps one that has no key.
        let checked = dpop::check_key(what, bound, self.dpop_jkt.as_deref());
        checked.map_err(|refusal| refusal.error(OAuthError::InvalidGrant))
    }

    /// The claims that bind the new token to the request's key.
    pub fn confirmation(&self) -> Object {
        confirmation(self.dpop_jkt.as_deref())
    }

    /// Binds the chain's unused token and all later ones. A confidential client's are bound to its
    /// credentials instead (RFC 9449 §5).
    pub fn bind(&self, chain: &mut RefreshChain, caller: &AuthenticatedClient) {
        if caller.is_public && chain.dpop_jkt.is_none() && self.dpop_jkt.is_some() {
            chain.dpop_jkt.clone_from(&self.dpop_jkt);
            chain.bound_from = chain.generation;
        }
    }

    pub fn refresh_state(
        &self,
        token: &RefreshToken,
        chain: &RefreshChain,
    ) -> Result<RefreshState, Refusal> {
        let grace = match self.check_key("the refresh token", chain.dpop_jkt.as_deref()) {
            Ok(()) => self.call.policy.settings.refresh_grace,
            // This comes first, so that a thief without the key cannot end the grant by a replay.
            Err(refusal) if token.generation >= chain.bound_from => return Err(refusal),
            // Someone else has used this bearer token, and bound its successor to their key.
            Err(_) => Duration::ZERO,
        };
        token.state(chain, grace, self.call.now)
    }

    /// The resources and the audiences that it names. Only with neither is there a default.
    pub fn targets(&self, checks: &mut Checks) -> Result<(Vec<Resource>, Vec<Resource>), Refusal> {
        let named = self.params.all("resource");
        let audiences = resource::audiences(&self.params.all("audience"), checks)?;
        let resources = match (&named[..], &audiences[..]) {
            ([], [_, ..]) => Vec::new(),
            _ => resource::requested(&named, self.call.policy.default_resource(), checks)?,
        };
        Ok((resources, audiences))
    }

    pub fn asked_scopes(&self) -> Result<Scopes, Refusal> {
        self.params.optional("scope")?.unwrap_or_default().parse()
    }

    /// The first tokens of a grant that a user has just given.
    pub async fn first_tokens(
        &self,
        caller: &AuthenticatedClient,
        mut grant: Grant,
        nonce: Option<String>,
        tx: Tx,
        checks: &mut Checks,
    ) -> Result<TokenResponse, RequestError> {
        let call = self.call;
        let no_refresh = caller.client().check_refreshable().err();
        if no_refresh.is_none() {
            let chain = RefreshChain::new(call.now + call.policy.settings.refresh_token_ttl);
            self.bind(grant.refresh.insert(chain), caller);
        }
        let issue = Issue::check(call, caller, grant, &self.params, &Scopes::default(), checks)?;
        let refresh_token_withheld = no_refresh.as_ref().map(Refusal::error_description);
        if let Some(why) = no_refresh {
            checks.warn(why);
        }

        let issue = Issue { nonce, claims: self.confirmation(), ..issue };
        let mut response = issue.commit(self.tokens, call, tx).await?;
        response.refresh_token_withheld = refresh_token_withheld;
        Ok(response)
    }

    pub async fn mark_used(&self, record: &ClientRecord) -> anteroom_store::Result<()> {
        if record.has_recent_use(self.call.now) {
            return Ok(());
        }
        let mut tx = self.store.write_for(&record.client.id).await?;
        tx.mark_client_used(record, self.call.now).await?;
        tx.commit().await
    }
}
