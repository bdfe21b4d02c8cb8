//! `issuer`.

use std::path::PathBuf;

use anteroom_server::Result;
use anteroom_server::admin::Admin;
use anteroom_server::types::{Purpose, TrustedIssuer};
use clap::Subcommand;

use crate::clients::words;
use crate::input;
use crate::output::{Output, facts};

#[derive(Subcommand)]
pub enum Command {
    /// Trust an issuer, or add to what it is trusted with
    Add {
        /// The iss of its JWTs, exactly
        url: String,
        /// workload, id-jag or statement
        #[arg(long = "for", value_name = "PURPOSE")]
        purpose: Purpose,
        /// A JSON file of its public keys [default: found by discovery]
        #[arg(long, value_name = "FILE")]
        jwks: Option<PathBuf>,
        /// A subject that it may speak for, with * for any text. A workload issuer needs one [default: any]
        #[arg(long, value_name = "PATTERN")]
        subject: Vec<String>,
        /// A resource that its subjects may get tokens for [default: any]
        #[arg(long, value_name = "URI")]
        resource: Vec<String>,
        /// A scope that its subjects may get [default: for workloads the read scopes, and for ID-JAGs the client's]
        #[arg(long, value_name = "S")]
        scope: Vec<String>,
    },
    /// List the trusted issuers
    List,
    /// Stop trusting an issuer, and end the tokens that rest on it
    Remove {
        url: String,
        /// Only for this purpose
        #[arg(long = "for", value_name = "PURPOSE")]
        purpose: Option<Purpose>,
    },
}

const HEADS: [&str; 6] = ["ISSUER", "FOR", "KEYS", "SUBJECTS", "RESOURCES", "SCOPE"];

fn cells(entry: &TrustedIssuer) -> [String; 6] {
    let keys = if entry.jwks.is_some() { "given" } else { "discovered" };
    let listed = |items: &[String]| match items {
        [] if entry.purpose != Purpose::Statement => "any".into(),
        _ => items.join(" "),
    };
    let TrustedIssuer { issuer, purpose, subjects, resources, scope, .. } = entry;
    [
        issuer.clone(),
        purpose.to_string(),
        keys.into(),
        listed(subjects),
        listed(resources),
        scope.to_string(),
    ]
}

impl Command {
    pub async fn run(self, admin: &Admin, out: Output) -> Result<()> {
        match self {
            Self::Add { url, purpose, jwks, subject, resource, scope } => {
                let entry = TrustedIssuer {
                    jwks: jwks.as_deref().map(input::json).transpose()?,
                    subjects: subject,
                    resources: resource,
                    scope: words(&scope).iter().collect(),
                    ..TrustedIssuer::new(url, purpose)
                };
                out.show(&admin.add_issuer(entry).await?, |entry| {
                    let [issuer, purpose, keys, subjects, resources, scope] = cells(entry);
                    facts([
                        ("Issuer", issuer),
                        ("For", purpose),
                        ("Keys", keys),
                        ("Subjects", subjects),
                        ("Resources", resources),
                        ("Scope", scope),
                    ]);
                });
            }
            Self::List => out.table(&admin.list_issuers().await?, HEADS, cells),
            Self::Remove { url, purpose } => {
                admin.remove_issuer(url.clone(), purpose).await?;
                out.done(format!("Removed the issuer {url}."));
            }
        }
        Ok(())
    }
}
