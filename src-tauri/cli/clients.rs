//! `client`.

use std::path::PathBuf;

use anteroom_core::client::{AuthMethod, ClientStatus, GrantType, Metadata};
use anteroom_core::json;
use anteroom_core::text::{items, join};
use anteroom_server::Result;
use anteroom_server::admin::Admin;
use anteroom_server::types::*;
use clap::{Args, Subcommand};

use crate::claims::{self, Claims, Removals};
use crate::input;
use crate::output::{self, Output, facts, line, time};

#[derive(Subcommand)]
pub enum Command {
    /// Register a client: confidential, with the code and refresh grants and the read scopes, unless
    /// flags say otherwise
    Add {
        #[arg(long)]
        name: String,
        #[command(flatten)]
        fields: Fields,
        #[command(flatten)]
        claims: Claims,
    },
    /// List clients of all three kinds, oldest first
    List {
        /// user-defined, dcr or cimd
        #[arg(long)]
        kind: Option<ClientKind>,
        /// active, pending or disabled
        #[arg(long)]
        status: Option<ClientStatus>,
        /// Part of a name, id or redirect URI
        #[arg(long, value_name = "TEXT")]
        search: Option<String>,
    },
    /// Show a client, and what policy grants it
    Show { id: String },
    /// Say what a client's latest requests show of its habits
    Card { id: String },
    /// Change a client. A list flag replaces the list; --add-* and --remove-* change it
    Edit {
        id: String,
        #[arg(long)]
        name: Option<String>,
        #[command(flatten)]
        fields: Fields,
        #[command(flatten)]
        changes: Box<ListChanges>,
        #[command(flatten)]
        claims: Claims,
        #[command(flatten)]
        removals: Removals,
    },
    /// Print a user-defined client's secret
    Secret { id: String },
    /// Give a client a new secret, and print it
    Rotate {
        id: String,
        /// How long the old secret goes on working, such as 1h [default: not at all]
        #[arg(long, value_name = "SPAN")]
        overlap: Option<String>,
    },
    /// Shut clients out, ending their codes and tokens
    Disable(Ids),
    /// Let disabled or blocked clients in again
    #[command(visible_alias = "unblock")]
    Enable(Ids),
    /// Delete clients with their grants and consents
    Remove(Ids),
    /// Approve registrations that await review
    Approve(Ids),
    /// Make a DCR client user-defined, keeping its id
    Promote { id: String },
    /// Shut out a CIMD client, even one that has not been seen yet
    Block { url: String },
}

#[derive(Args)]
pub struct Ids {
    #[arg(required = true, value_name = "ID")]
    ids: Vec<String>,
}

#[derive(Args)]
pub struct Fields {
    /// Where the client gets its codes; may be repeated
    #[arg(long, value_name = "URI")]
    redirect_uri: Vec<String>,
    /// A scope that the client may ask for; may be repeated. Identity scopes are always allowed
    #[arg(long, value_name = "S")]
    scope: Vec<String>,
    /// authorization_code, refresh_token, client_credentials, device_code, token-exchange or jwt-bearer; may be repeated
    #[arg(long, value_name = "G", value_delimiter = ',')]
    grant: Vec<GrantType>,
    /// A public client, which has no secret
    #[arg(long, conflicts_with_all = ["auth_method", "jwks", "jwks_uri"])]
    public: bool,
    /// none, client_secret_basic, client_secret_post or private_key_jwt
    #[arg(long, value_name = "METHOD")]
    auth_method: Option<AuthMethod>,
    /// A JSON file of the client's public keys; implies private_key_jwt
    #[arg(long, value_name = "FILE", conflicts_with = "jwks_uri")]
    jwks: Option<PathBuf>,
    /// Where the client publishes its keys; implies private_key_jwt
    #[arg(long, value_name = "URL")]
    jwks_uri: Option<String>,
    /// Where the browser may go after a logout; may be repeated
    #[arg(long, value_name = "URI")]
    post_logout_redirect_uri: Vec<String>,
    /// The MCP server that this client is, whose tokens alone it may exchange
    #[arg(long, value_name = "URI")]
    resource: Option<String>,
    /// Refuse its token requests that have no DPoP proof
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    require_dpop: Option<bool>,
    /// Refuse its authorization requests that were not pushed
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    require_par: Option<bool>,
}

#[derive(Args)]
pub struct ListChanges {
    #[arg(long, value_name = "URI")]
    add_redirect_uri: Vec<String>,
    #[arg(long, value_name = "URI")]
    remove_redirect_uri: Vec<String>,
    #[arg(long, value_name = "URI")]
    add_post_logout_redirect_uri: Vec<String>,
    #[arg(long, value_name = "URI")]
    remove_post_logout_redirect_uri: Vec<String>,
    #[arg(long, value_name = "S")]
    add_scope: Vec<String>,
    #[arg(long, value_name = "S")]
    remove_scope: Vec<String>,
    #[arg(long, value_name = "G", value_delimiter = ',')]
    add_grant: Vec<GrantType>,
    #[arg(long, value_name = "G", value_delimiter = ',')]
    remove_grant: Vec<GrantType>,
}

pub fn words(lists: &[String]) -> Vec<String> {
    lists.iter().flat_map(|list| items(list)).map(str::to_owned).collect()
}

fn given<T>(list: Vec<T>) -> Option<Vec<T>> {
    Some(list).filter(|list| !list.is_empty())
}

impl Fields {
    fn draft(self, client_name: Option<String>) -> Result<Draft> {
        let has_keys = self.jwks.is_some() || self.jwks_uri.is_some();
        let implied = self
            .public
            .then_some(AuthMethod::None)
            .or(has_keys.then_some(AuthMethod::PrivateKeyJwt));
        Ok(Draft {
            client_name,
            redirect_uris: given(self.redirect_uri),
            grant_types: given(self.grant),
            scope: given(self.scope).map(|scopes| words(&scopes).join(" ")),
            token_endpoint_auth_method: self.auth_method.or(implied),
            jwks: self.jwks.as_deref().map(input::json).transpose()?,
            jwks_uri: self.jwks_uri,
            post_logout_redirect_uris: given(self.post_logout_redirect_uri),
            resource: self.resource,
            dpop_bound_access_tokens: self.require_dpop,
            require_pushed_authorization_requests: self.require_par,
            ..Draft::default()
        })
    }
}

impl ListChanges {
    fn apply(self, draft: Draft, now: Metadata) -> Draft {
        fn changed<T: PartialEq>(
            replaced: Option<Vec<T>>,
            now: Vec<T>,
            added: Vec<T>,
            removed: &[T],
        ) -> Option<Vec<T>> {
            if added.is_empty() && removed.is_empty() {
                return replaced;
            }
            let kept = replaced.unwrap_or(now).into_iter().filter(|item| !removed.contains(item));
            Some(kept.chain(added).collect())
        }
        let replaced = draft.scope.map(|scope| words(&[scope]));
        let held = now.scope.unwrap_or_default().to_vec();
        Draft {
            redirect_uris: changed(
                draft.redirect_uris,
                now.redirect_uris,
                self.add_redirect_uri,
                &self.remove_redirect_uri,
            ),
            post_logout_redirect_uris: changed(
                draft.post_logout_redirect_uris,
                now.post_logout_redirect_uris.unwrap_or_default(),
                self.add_post_logout_redirect_uri,
                &self.remove_post_logout_redirect_uri,
            ),
            grant_types: changed(
                draft.grant_types,
                now.grant_types,
                self.add_grant,
                &self.remove_grant,
            ),
            scope: changed(replaced, held, words(&self.add_scope), &words(&self.remove_scope))
                .map(|scopes| scopes.join(" ")),
            ..draft
        }
    }
}

impl Command {
    pub async fn run(self, admin: &Admin, out: Output) -> Result<()> {
        let only_secret =
            |saved: &SavedClient| line(saved.client_secret.as_deref().unwrap_or_default());
        match self {
            Self::Add { name, fields, claims } => {
                let claims = claims.over(Default::default(), &[])?;
                let added = admin.add_client(fields.draft(Some(name))?).await?;
                set_claims(admin, &added.row.client.id, claims).await?;
                out.show(&added, saved);
            }
            Self::List { kind, status, search } => {
                let query = ClientQuery { kind, status, search, ..Default::default() };
                let heads = ["ID", "NAME", "KIND", "STATUS", "LAST USED"];
                out.table(&admin.list_clients(query).await?.rows, heads, |row| {
                    let (id, name) = (row.client.id.clone(), row.client.name().into());
                    [id, name, kind_of(row), row.client.status.to_string(), last_use(row)]
                });
            }
            Self::Show { id } => out.show(&admin.get_client(id).await?, detail),
            Self::Card { id } => out.show(&admin.report_card(id).await?, crate::flows::report_card),
            Self::Edit { id, name, fields, changes, claims, removals } => {
                let now = admin.get_client(id.clone()).await?;
                let claims = claims.over(now.claims, &removals.names)?;
                if claims.is_some() {
                    admin
                        .preview_claims(ClaimsOwner::Client(id.clone()), ClaimsDraft::default())
                        .await?;
                }
                let edited = admin
                    .edit_client(
                        id.clone(),
                        changes.apply(fields.draft(name)?, now.row.client.metadata),
                    )
                    .await?;
                set_claims(admin, &id, claims).await?;
                out.show(&edited, saved);
            }
            Self::Secret { id } => out.show(&admin.show_secret(id).await?, only_secret),
            Self::Rotate { id, overlap } => {
                out.show(&admin.rotate_secret(id, overlap).await?, only_secret)
            }
            Self::Disable(ids) => ids.change(ClientAction::Disable, "Disabled", admin, out).await?,
            Self::Enable(ids) => ids.change(ClientAction::Enable, "Enabled", admin, out).await?,
            Self::Remove(ids) => ids.change(ClientAction::Remove, "Removed", admin, out).await?,
            Self::Approve(ids) => ids.change(ClientAction::Approve, "Approved", admin, out).await?,
            Self::Promote { id } => out.show(&admin.promote_client(id).await?, saved),
            Self::Block { url } => {
                admin.block_client(url.clone()).await?;
                out.done(format!("Blocked {url}."));
            }
        }
        Ok(())
    }
}

async fn set_claims(admin: &Admin, id: &str, claims: Option<json::Object>) -> Result<()> {
    if claims.is_some() {
        admin
            .set_claims(ClaimsOwner::Client(id.into()), ClaimsDraft { subject: None, claims })
            .await?;
    }
    Ok(())
}

impl Ids {
    async fn change(
        self,
        action: ClientAction,
        done: &str,
        admin: &Admin,
        out: Output,
    ) -> Result<()> {
        match admin.change_clients(Selection::of(self.ids), action).await? {
            0 => out.done(format!("There was nothing to {action}.")),
            1 => out.done(format!("{done} 1 client.")),
            many => out.done(format!("{done} {many} clients.")),
        }
        Ok(())
    }
}

fn kind_of(row: &ClientRow) -> String {
    match row.client.kind {
        kind if row.client.metadata.verified_publisher.is_some() => format!("{kind} (verified)"),
        ClientKind::Dcr => "dcr (unverified)".into(),
        ClientKind::Cimd if row.client.local => "cimd (local)".into(),
        kind => kind.to_string(),
    }
}

fn last_use(row: &ClientRow) -> String {
    row.last_used_at.map_or("never".into(), time)
}

fn summary(row: &ClientRow, secret: Option<&str>) {
    let (client, metadata) = (&row.client, &row.client.metadata);
    let demands = [
        ("DPoP", metadata.dpop_bound_access_tokens),
        ("PAR", metadata.require_pushed_authorization_requests),
    ];
    facts([
        ("client_id", client.id.clone()),
        ("client_secret", secret.unwrap_or_default().into()),
        ("client_name", client.name().into()),
        ("kind", kind_of(row)),
        ("status", client.status.to_string()),
        ("auth method", metadata.token_endpoint_auth_method.to_string()),
        ("redirect_uris", metadata.redirect_uris.join(" ")),
        ("grant_types", join(&metadata.grant_types, " ")),
        ("scope", metadata.scope.clone().unwrap_or_default().to_string()),
        ("jwks_uri", metadata.jwks_uri.clone().unwrap_or_default()),
        ("publisher", metadata.verified_publisher.clone().unwrap_or_default()),
        ("after logout", join(metadata.post_logout_redirect_uris.iter().flatten(), " ")),
        ("resource", metadata.resource.clone().unwrap_or_default()),
        ("requires", join(demands.iter().filter_map(|(name, is_on)| is_on.map(|_| name)), " ")),
        ("created", time(row.created_at)),
        ("last used", last_use(row)),
    ]);
}

fn saved(saved: &SavedClient) {
    summary(&saved.row, saved.client_secret.as_deref());
    output::warnings(&saved.checks);
}

fn detail(detail: &ClientDetail) {
    summary(&detail.row, None);
    facts([("claims", claims::shown(&detail.claims))]);
    line("");
    line(format!("Policy allows it: {}", detail.granted.scopes.join(" ")));
    for why in [&detail.granted.refusal, &detail.granted.no_refresh].into_iter().flatten() {
        line(format!("{} {}", why.description, why.fix));
    }
}
