use anteroom_core::client::user_defined::Draft;
use anteroom_core::client::{Client, ClientKind, ClientStatus};
use anteroom_core::config::{self, Config, Entry};
use anteroom_core::scope::Tier;
use anteroom_core::settings::{Setting, Source};
use anteroom_store::tables::{ClientQuery, ClientRecord, Selection};
use anteroom_store::{Error, Result};

use crate::operator::Operator;

const PREFACE: &str = "\
# Use it with: anteroom serve --config FILE
# It holds no secret. A confidential client keeps its own or gets a new one, unless
# client_secret_env names a variable that holds it. A user's password_env does the same.

";

fn entries<T>(values: impl IntoIterator<Item = T>) -> Vec<Entry<T>> {
    values.into_iter().map(Entry::from).collect()
}

fn declared(ClientRecord { client, claims, .. }: ClientRecord) -> config::Client {
    let Client { id, status, metadata, .. } = client;
    let draft = Draft {
        client_name: metadata.client_name,
        redirect_uris: Some(metadata.redirect_uris),
        grant_types: Some(metadata.grant_types),
        token_endpoint_auth_method: Some(metadata.token_endpoint_auth_method),
        scope: Some(metadata.scope.unwrap_or_default().into()),
        jwks: metadata.jwks,
        jwks_uri: metadata.jwks_uri,
        client_uri: metadata.client_uri,
        logo_uri: metadata.logo_uri,
        resource: metadata.resource,
        post_logout_redirect_uris: metadata.post_logout_redirect_uris,
        dpop_bound_access_tokens: metadata.dpop_bound_access_tokens,
        require_pushed_authorization_requests: metadata.require_pushed_authorization_requests,
    };
    let disabled = (status == ClientStatus::Disabled).then_some(true);
    config::Client {
        id,
        draft,
        secret_env: None,
        disabled,
        claims: Some(claims).filter(|it| !it.is_empty()),
    }
}

impl Operator {
    pub async fn export_config(&self) -> Result<String> {
        // The environment and the flags belong to one run, and are left out.
        let layers = self.policies.layers().await?;
        let mut db = self.store.read().await?;
        let settings = Setting::ALL.iter().filter_map(|&setting| {
            let value = layers.get(Source::Config, setting).or(layers.get(Source::Stored, setting));
            Some((setting, value?.to_owned()))
        });
        let policy = self.policies.current();
        let scopes = policy.catalogue.entries().iter().filter(|entry| entry.tier != Tier::Identity);
        let user_defined =
            ClientQuery { kind: Some(ClientKind::UserDefined), ..ClientQuery::default() };
        let mut clients = db.selected_clients(&Selection::Matching(user_defined)).await?;
        clients.sort_by(|one, other| one.client.id.cmp(&other.client.id));

        let config = Config {
            settings: entries(settings),
            scopes: entries(scopes.cloned().map(|entry| config::Scope {
                name: entry.name,
                tier: entry.tier,
                description: Some(entry.description).filter(|text| !text.is_empty()),
            })),
            users: entries(db.users().await?.into_iter().map(|user| config::User {
                id: user.id,
                name: Some(user.name),
                email: Some(user.email),
                password_env: None,
                subject: user.subject,
                claims: Some(user.claims).filter(|it| !it.is_empty()),
            })),
            clients: entries(clients.into_iter().map(declared)),
            documents: entries(
                db.local_documents().await?.into_iter().map(|it| config::Document::Json(it.text)),
            ),
            pins: entries(db.pins().await?.into_iter().map(|it| config::Document::Json(it.body))),
            gateways: entries(db.gateways().await?),
            issuers: entries(db.issuers().await?.into_iter().map(|record| record.trusted)),
        };
        Ok(PREFACE.to_owned() + &config.to_toml().map_err(Error::internal)?)
    }
}
