//! The one interface for everything an operator does. [`Admin`] has a method for each line of
//! `operations.rs`, whether the server is in this process, in another, or not running.

mod activity;
mod agent;
mod backups;
pub mod bindings;
mod client_lifecycle;
mod clients;
mod config;
mod documents;
mod faults;
mod gateways;
mod impact;
mod initial_tokens;
mod listener;
mod operations;
mod plan;
mod policy;
mod probe;
mod remedy;
mod remote;
mod status;
mod tokens;
mod trial;
mod users;

use std::sync::Arc;
use std::time::Duration;

pub use backups::prepare_to_restore;
pub use listener::Assets;
pub(crate) use listener::router;
use remote::Remote;
use serde::Deserialize;
use serde_json::{Value, json};

use crate::app::App;
use crate::cimd::Context;
use crate::folder::Folder;
use crate::store::{Actor, Author};
use crate::types::*;
use crate::{Error, ErrorCode, Options, Result};

#[derive(Clone)]
pub struct Admin(Reach);

#[derive(Clone)]
enum Reach {
    InProcess(Operator),
    Remote(Remote),
}

/// Carries the operations out.
#[derive(Clone)]
struct Operator {
    app: Arc<App>,
    door: Door,
}

impl Admin {
    pub(crate) fn in_process(app: Arc<App>, door: Door) -> Self {
        Self(Reach::InProcess(Operator { app, door }))
    }

    /// The server whose console is at `url`.
    pub fn at_console(url: &str) -> Result<Self> {
        Remote::new(url).map(Reach::Remote).map(Self)
    }

    /// The server that holds `options.data`, or else the folder itself, until [`Admin::close`].
    pub async fn open(options: Options) -> Result<Self> {
        let path = options
            .data
            .clone()
            .ok_or_else(|| ErrorCode::Invalid.with("No data folder was named."))?;
        let mut patience = 600;
        let folder = loop {
            match (Folder::claim(&path), Folder::console_of(&path)) {
                (Ok(folder), _) => break folder,
                (Err(error), _) if error.code != ErrorCode::FolderInUse || patience == 0 => {
                    return Err(error);
                }
                (Err(_), Some(url)) => return Self::at_console(&url),
                // A server is starting or stopping, or another command is at work.
                (Err(_), None) => patience -= 1,
            }
            tokio::time::sleep(Duration::from_millis(50)).await;
        };
        Ok(Self::in_process(App::open(options, Some(folder)).await?, Door::Cli))
    }

    /// Whether changes reach a running server at once.
    pub fn is_remote(&self) -> bool {
        matches!(self.0, Reach::Remote(_))
    }

    /// Frees a data folder that [`Admin::open`] took.
    pub async fn close(self) {
        if let Reach::InProcess(Operator { app, .. }) = self.0
            && app.running.lock().await.is_none()
        {
            app.close().await;
        }
    }
}

macro_rules! methods {
    ($($(#[doc = $doc:literal])* $name:ident($($arg:ident: $type:ty),*) -> $result:ty;)+) => {
        pub const OPERATIONS: &[&str] = &[$(stringify!($name)),+];

        impl Admin {
            $(
                $(#[doc = $doc])*
                pub async fn $name(&self, $($arg: $type),*) -> Result<$result> {
                    match &self.0 {
                        Reach::InProcess(operator) => Box::pin(operator.$name($($arg),*)).await,
                        Reach::Remote(remote) => {
                            remote.call(stringify!($name), json!({ $(stringify!($arg): $arg),* })).await
                        }
                    }
                }
            )+

            /// Runs an operation by name, for callers that speak JSON.
            pub async fn call(&self, operation: &str, arguments: Value) -> Result<Value> {
                let misfit = |cause| ErrorCode::Invalid.with(format!("The arguments of {operation} do not fit: {cause}."));
                match operation {
                    $(stringify!($name) => {
                        #[derive(Deserialize)]
                        #[serde(deny_unknown_fields)]
                        struct Arguments { $($arg: $type),* }

                        let Arguments { $($arg),* } = serde_json::from_value(arguments).map_err(misfit)?;
                        serde_json::to_value(self.$name($($arg),*).await?).map_err(Error::internal)
                    })+
                    _ => Err(ErrorCode::NotFound.with(format!("There is no operation {operation}."))),
                }
            }
        }
    };
}
operations::operations!(methods);

impl Operator {
    fn author(&self) -> Author {
        self.app.author(Actor::Operator(self.door))
    }

    /// Fetches as a client's request would, so that what an operator sees is what a client gets.
    fn fetching(&self) -> Context {
        let policy = self.app.policy();
        let exposed = policy.settings.exposure().is_some();
        Context { app: self.app.clone(), policy, exposed, actor: Actor::Operator(self.door) }
    }

    async fn need_server(&self, why: &str) -> Result<()> {
        match self.app.running.lock().await.is_some() {
            true => Ok(()),
            false => {
                Err(ErrorCode::Unavailable.with(format!("{why}. Start it with: anteroom serve")))
            }
        }
    }

    /// Deletes the keychain entries that a committed change has let go of. If that fails, the
    /// change stands and the next start tries again.
    async fn sweep_secrets(&self) {
        if let Err(error) = self.app.vault.sweep(&self.app.store).await {
            tracing::warn!("An unused secret could not be deleted yet: {error}");
        }
    }
}

fn not_found(what: &str, name: &str) -> Error {
    ErrorCode::NotFound.with(format!("There is no {what} {name}."))
}

fn span(what: &str, text: &str) -> Result<Duration> {
    anteroom_core::time::parse_span(text).map_err(|problem| {
        ErrorCode::Invalid.with(format!("The {what} cannot be '{text}': {problem}."))
    })
}
