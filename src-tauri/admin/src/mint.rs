//! Access tokens that an operator makes for a test.

use std::collections::BTreeMap;

use anteroom_core::claims::{self, TokenFlaw};
use anteroom_core::client::GrantType;
use anteroom_core::json::Object;
use anteroom_core::resource::Resource;
use anteroom_core::scope::{Decision, Scopes, Tier};
use anteroom_engine::clients::check_own_subject;
use anteroom_engine::tokens::{NewToken, TokenSubject};
use anteroom_store::secret::GrantId;
use anteroom_store::tables::{AuditAction, Grant};
use anteroom_store::{Error, ErrorCode, Result};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use ts_rs::TS;

use crate::clients::find_client;
use crate::operator::{Operator, parse_span};
use crate::tokens::audited;

#[derive(Debug, Clone, Default, Serialize, Deserialize, JsonSchema, TS)]
#[serde(default, deny_unknown_fields)]
#[ts(optional_fields)]
pub struct TokenRequest {
    /// The first user if absent, unless the client has only `client_credentials`.
    pub user: Option<String>,
    pub client_id: Option<String>,
    /// The read scopes if absent, and none if empty.
    pub scope: Option<String>,
    /// The default resource, if there is no audience either.
    pub resource: Option<String>,
    /// Any text. It joins the resource in `aud`.
    pub audience: Option<Vec<String>>,
    /// A span such as `5m`.
    pub ttl: Option<String>,
    /// They beat the user's and the client's.
    #[ts(as = "Option<BTreeMap<String, Value>>")]
    pub claims: Option<Object>,
    pub flaw: Option<TokenFlaw>,
}

#[derive(Clone, Serialize, Deserialize, JsonSchema, TS)]
pub struct MintedToken {
    pub access_token: String,
    pub token_type: String,
    pub expires_in: u64,
    pub scope: Scopes,
    /// The first resource or audience.
    pub resource: Resource,
    /// The client, for a token of its own.
    pub user: String,
}

fn given(text: Option<String>) -> Option<String> {
    text.map(|text| text.trim().to_owned()).filter(|text| !text.is_empty())
}

fn invalid(problem: String) -> Error {
    ErrorCode::Invalid.with(problem)
}

impl Operator {
    pub async fn mint_token(
        &self,
        user: Option<String>,
        scope: Option<String>,
        resource: Option<String>,
    ) -> Result<MintedToken> {
        self.issue_token(TokenRequest { user, scope: given(scope), resource, ..Default::default() })
            .await
    }

    /// Any scope can be had here: naming it is the operator's own act.
    pub async fn issue_token(&self, request: TokenRequest) -> Result<MintedToken> {
        let (policy, keys, author) =
            (self.policies.current(), self.keyring.keys().await?, self.author());
        let extra = request.claims.unwrap_or_default();
        claims::check(&extra).map_err(invalid)?;
        let scope = request
            .scope
            .map_or(Ok(policy.catalogue.of_tiers(&[Tier::Read])), |text| text.trim().parse())?;
        let ttl = given(request.ttl)
            .map_or(Ok(policy.settings.access_token_ttl), |text| parse_span("lifetime", &text))?;
        if ttl.as_secs() == 0 {
            return Err(invalid(
                "A token lasts a second at least. For one that has expired, use the flaw expired."
                    .into(),
            ));
        }
        let audiences = request.audience.iter().flatten().map(|name| Resource::audience(name));
        let audiences: Vec<_> = audiences.collect::<Result<_, _>>().map_err(invalid)?;
        let resource = given(request.resource).map(|text| text.parse()).transpose()?;
        let resources =
            Vec::from_iter(resource.or(audiences.is_empty().then(|| policy.default_resource())));

        let client = match given(request.client_id) {
            Some(id) => Some(find_client(&mut self.store.read().await?, &id).await?),
            None => None,
        };
        client.iter().try_for_each(|record| record.client.check_status())?;
        let named_user = given(request.user);
        let machine = client.as_ref().filter(|record| {
            named_user.is_none()
                && record.client.metadata.grant_types == [GrantType::ClientCredentials]
        });
        let (user, grant_id) = (self.user_or_first(named_user.as_deref()).await, GrantId::random());
        let subject = match machine {
            Some(record) => check_own_subject(record).map(|()| TokenSubject::Client(record))?,
            None => TokenSubject::User {
                user: user.as_ref().map_err(Error::clone)?,
                grant_id: &grant_id,
                client: client.as_ref(),
            },
        };

        let token = NewToken {
            subject,
            resources: &resources,
            audiences: &audiences,
            scope: &scope,
            issued_at: author.at,
            ttl,
        };
        let token = token.write(&policy, extra);
        token.check_size()?;
        let access_token = match request.flaw {
            Some(flaw) => token.seal_with(flaw, &keys, author.at).await?,
            None => token.seal(&keys)?,
        };

        let holder = match machine {
            Some(record) => record.client.id.clone(),
            None => user?.id,
        };
        let resource =
            resources.iter().chain(&audiences).next().cloned().unwrap_or(policy.default_resource());
        let grant = Grant {
            id: grant_id.clone(),
            client_id: client.as_ref().map(|record| record.client.id.clone()),
            user_id: holder.clone(),
            scopes: Decision { granted: scope.clone(), withheld: Vec::new() },
            resources,
            audiences,
            signed_in_at: author.at,
            created_at: author.at,
            last_used_at: Some(author.at),
            expires_at: author.at + ttl,
            needs_assertion: false,
            refresh: None,
        };
        let mut tx = self.store.write().await?;
        if machine.is_none() {
            tx.save_grant(&grant).await?;
        }
        tx.note_token_ttl(ttl).await?;
        tx.audit(author, AuditAction::TokenMint, &holder, (), audited(&grant)).await?;
        tx.commit().await?;
        Ok(MintedToken {
            access_token,
            token_type: "Bearer".into(),
            expires_in: ttl.as_secs(),
            scope,
            resource,
            user: holder,
        })
    }
}
