//! `token`, `grant`, `consent`, `key` and `initial-token`.

use std::path::Path;
use std::process::ExitCode;

use anteroom_core::text::join;
use anteroom_server::Result;
use anteroom_server::admin::Admin;
use anteroom_server::types::GrantQuery;
use anteroom_server::types::{TokenFlaw, TokenRequest};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Subcommand};

use crate::claims::Claims;
use crate::clients::words;
use crate::input;
use crate::output::{self, Output, line, remark, time};

#[derive(Args)]
#[command(args_conflicts_with_subcommands = true)]
pub struct Token {
    /// [default: the first user]
    #[arg(long, value_name = "U")]
    user: Option<String>,
    /// May be repeated [default: the read scopes]
    #[arg(long, value_name = "S")]
    scope: Vec<String>,
    /// The resource that the token is for [default: the default resource, unless --audience is given]
    #[arg(long, value_name = "URI")]
    resource: Option<String>,
    /// Any text for aud, beside the resource; may be repeated
    #[arg(long, value_name = "TEXT")]
    audience: Vec<String>,
    /// Give the token no scope at all
    #[arg(long, conflicts_with = "scope")]
    no_scope: bool,
    /// The client that the token is issued to. One with only client_credentials gets a token of its own, unless --user is given
    #[arg(long, value_name = "ID")]
    client: Option<String>,
    /// How long the token lasts, such as 5m [default: OAUTH_ACCESS_TOKEN_TTL]
    #[arg(long, value_name = "SPAN")]
    ttl: Option<String>,
    #[command(flatten)]
    claims: Claims,
    /// The one thing that is to be wrong with the token
    #[arg(long, ignore_case = true, value_parser = PossibleValuesParser::new(TokenFlaw::WORDS).try_map(|word| word.parse::<TokenFlaw>()))]
    flaw: Option<TokenFlaw>,
    #[command(subcommand)]
    inspect: Option<Inspect>,
}

#[derive(Subcommand)]
enum Inspect {
    /// Show a token's claims, and why it is or is not valid
    Inspect {
        /// [default: standard input]
        token: Option<String>,
    },
}

impl Token {
    pub async fn run(self, admin: &Admin, out: Output) -> Result<ExitCode> {
        let Some(Inspect::Inspect { token }) = self.inspect else {
            let scope = words(&self.scope).join(" ");
            let request = TokenRequest {
                user: self.user,
                client_id: self.client,
                scope: (self.no_scope || !scope.is_empty()).then_some(scope),
                resource: self.resource,
                audience: Some(self.audience),
                ttl: self.ttl,
                claims: self.claims.over(Default::default(), &[])?,
                flaw: self.flaw,
            };
            let minted = admin.issue_token(request).await?;
            out.show(&minted, |minted| line(&minted.access_token));
            return Ok(ExitCode::SUCCESS);
        };
        let token = token.filter(|token| token != "-");
        let token = token.map_or_else(|| input::text(Path::new("-")), Ok)?;
        let report = admin.inspect_token(token).await?;
        out.show(&report, |report| {
            for part in [&report.header, &report.claims].into_iter().filter(|part| !part.is_null())
            {
                format!("{part:#}").lines().for_each(line);
            }
            output::checks(&report.checks);
        });
        Ok(ExitCode::from(u8::from(!report.valid)))
    }
}

#[derive(Args)]
pub struct Filter {
    #[arg(long, value_name = "ID")]
    client: Option<String>,
    #[arg(long, value_name = "U")]
    user: Option<String>,
    /// Part of a client's name or id, a user, a resource or a scope
    #[arg(long, value_name = "TEXT")]
    search: Option<String>,
}

impl From<Filter> for GrantQuery {
    fn from(Filter { client, user, search }: Filter) -> Self {
        Self { client_id: client, user, search, ..Self::default() }
    }
}

#[derive(Subcommand)]
pub enum Grant {
    /// List the grants that have a live token
    List(Filter),
    /// End a grant with all of its tokens
    Revoke { id: String },
}

impl Grant {
    pub async fn run(self, admin: &Admin, out: Output) -> Result<()> {
        match self {
            Self::List(filter) => {
                let heads = ["ID", "CLIENT", "USER", "SCOPE", "RESOURCE", "EXPIRES"];
                out.table(&admin.list_grants(filter.into()).await?.rows, heads, |it| {
                    let client = it.client_id.clone().unwrap_or("(test token)".into());
                    [
                        it.id.clone(),
                        client,
                        it.user.clone(),
                        it.scope.to_string(),
                        join(&it.resources, " "),
                        time(it.expires_at),
                    ]
                });
            }
            Self::Revoke { id } => {
                admin.revoke_grant(id.clone()).await?;
                out.done(format!("Revoked the grant {id}."));
            }
        }
        Ok(())
    }
}

#[derive(Subcommand)]
pub enum Consent {
    /// List the remembered consents
    List(Filter),
    /// Forget a consent, so that the user is asked again
    Revoke { id: String },
}

impl Consent {
    pub async fn run(self, admin: &Admin, out: Output) -> Result<()> {
        match self {
            Self::List(filter) => {
                let heads = ["ID", "CLIENT", "USER", "SCOPE", "RESOURCE"];
                out.table(&admin.list_consents(filter.into()).await?.rows, heads, |consent| {
                    let it = consent.clone();
                    [it.id, it.client_id, it.user, it.scope.to_string(), it.resource]
                });
            }
            Self::Revoke { id } => {
                admin.revoke_consent(id.clone()).await?;
                out.done(format!("Forgot the consent {id}."));
            }
        }
        Ok(())
    }
}

#[derive(Subcommand)]
pub enum Key {
    /// List the published keys
    List,
    /// Make new keys. The old ones stay published until their tokens expire
    Rotate,
}

impl Key {
    pub async fn run(self, admin: &Admin, out: Output) -> Result<()> {
        let keys = match self {
            Self::List => admin.list_keys().await?,
            Self::Rotate => admin.rotate_keys().await?,
        };
        out.table(&keys, ["KID", "ALG", "CREATED", "STATE"], |key| {
            let state = key
                .published_until
                .map_or("signing".into(), |until| format!("published until {}", time(until)));
            [key.kid.clone(), key.alg.to_string(), time(key.created_at), state]
        });
        Ok(())
    }
}

#[derive(Subcommand)]
pub enum InitialToken {
    /// Make a token, and print it this once
    Add {
        /// Whom it is for
        #[arg(long, default_value = "", hide_default_value = true, value_name = "TEXT")]
        label: String,
        #[arg(long, default_value = "7d", value_name = "SPAN")]
        lifetime: String,
        /// [default: any number]
        #[arg(long, value_name = "N")]
        max_uses: Option<u32>,
    },
    /// List the tokens
    List,
    /// Withdraw a token. Clients that registered with it stay
    Remove { id: String },
}

impl InitialToken {
    pub async fn run(self, admin: &Admin, out: Output) -> Result<()> {
        match self {
            Self::Add { label, lifetime, max_uses } => {
                out.show(&admin.add_initial_token(label, lifetime, max_uses).await?, |new| {
                    line(&new.token);
                    let expiry = time(new.record.expires_at);
                    remark(format!("note: It expires at {expiry}, and cannot be shown again."));
                })
            }
            Self::List => out.table(
                &admin.list_initial_tokens().await?,
                ["ID", "LABEL", "USES", "EXPIRES"],
                |it| {
                    let uses = it
                        .max_uses
                        .map_or(it.uses.to_string(), |most| format!("{} of {most}", it.uses));
                    [it.id.clone(), it.label.clone(), uses, time(it.expires_at)]
                },
            ),
            Self::Remove { id } => {
                admin.remove_initial_token(id.clone()).await?;
                out.done(format!("Removed the initial access token {id}."));
            }
        }
        Ok(())
    }
}
