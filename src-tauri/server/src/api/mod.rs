//! The one interface for everything an operator does. [`Admin`] has a method for each line of
//! `operations.rs`, whether the server is in this process, in another, or not running.

pub mod bindings;
mod listener;
pub mod mcp;
pub mod openapi;
mod operations;
mod remote;

use std::fmt::Display;
use std::sync::Arc;
use std::time::Duration;

use anteroom_store::files::Folder;
use anteroom_store::tables::Frontend;
use anteroom_store::{Error, ErrorCode, Result};
pub(crate) use listener::admin_router;
use remote::Remote;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use tokio::sync::broadcast;

use crate::open::{Instance, Options};
use crate::types::*;

#[derive(Clone)]
pub struct Admin(Transport);

#[derive(Clone)]
enum Transport {
    InProcess(Arc<Instance>),
    Remote(Remote),
}

impl Admin {
    pub(crate) fn in_process(mut instance: Instance, frontend: Frontend) -> Self {
        instance.lab.operator.frontend = frontend;
        Self(Transport::InProcess(instance.into()))
    }

    /// The same server, with changes audited under another name.
    pub fn through(self, frontend: Frontend) -> Self {
        match self.0 {
            Transport::InProcess(instance) => {
                Self::in_process(Arc::unwrap_or_clone(instance), frontend)
            }
            Transport::Remote(remote) => Self(Transport::Remote(remote.through(frontend))),
        }
    }

    /// The server whose console is at `url`.
    pub fn at_console(url: &str) -> Result<Self> {
        Remote::new(url).map(Transport::Remote).map(Self)
    }

    /// A team's registry, the server that holds `options.data`, or else that folder itself, until
    /// [`Admin::close`].
    pub async fn open(mut options: Options) -> Result<Self> {
        if let Some(team) = options.team.take() {
            return Ok(Self::in_process(Instance::visit(&team, options).await?, Frontend::Cli));
        }
        let path = options
            .data
            .clone()
            .ok_or_else(|| ErrorCode::Invalid.with("No data folder was named."))?;
        let mut attempts = 600;
        let folder = loop {
            match (Folder::claim(&path), Folder::console_of(&path)) {
                (Ok(folder), _) => break folder,
                (Err(error), _) if error.code != ErrorCode::FolderInUse || attempts == 0 => {
                    return Err(error);
                }
                (Err(_), Some(url)) => return Self::at_console(&url),
                // A server is starting or stopping, or another command is at work.
                (Err(_), None) => attempts -= 1,
            }
            tokio::time::sleep(Duration::from_millis(50)).await;
        };
        Ok(Self::in_process(Instance::open(options, Some(folder), None).await?, Frontend::Cli))
    }

    /// Whether changes reach a running server at once.
    pub fn is_remote(&self) -> bool {
        match &self.0 {
            Transport::InProcess(instance) => instance.engine().store.team().is_some(),
            Transport::Remote(_) => true,
        }
    }

    /// What changes from now on, unless the registry is behind a console's address.
    pub fn changes(&self) -> Option<broadcast::Receiver<Topic>> {
        let Transport::InProcess(instance) = &self.0 else { return None };
        Some(instance.engine().store.changes())
    }

    /// Frees a data folder that [`Admin::open`] took.
    pub async fn close(self) {
        if let Transport::InProcess(instance) = self.0
            && !instance.port.is_running().await
        {
            instance.close().await;
        }
    }
}

fn read_arguments<T: DeserializeOwned + Serialize>(operation: &str, sent: &Value) -> Result<T> {
    let misfit = |cause: &dyn Display| {
        ErrorCode::Invalid.with(format!("The arguments of {operation} do not fit: {cause}."))
    };
    let arguments: T = serde_path_to_error::deserialize(sent).map_err(|cause| misfit(&cause))?;
    if has_array_for_object(sent, &json!(arguments)) {
        return Err(misfit(&"there is an array in the place of an object"));
    }
    Ok(arguments)
}

/// serde would read an array as a struct's members, in whatever order they have in this version.
fn has_array_for_object(sent: &Value, read: &Value) -> bool {
    match (sent, read) {
        (Value::Array(_), Value::Object(_)) => true,
        (Value::Array(sent), Value::Array(read)) => {
            sent.iter().zip(read).any(|(sent, read)| has_array_for_object(sent, read))
        }
        (Value::Object(sent), _) => {
            sent.iter().any(|(name, sent)| has_array_for_object(sent, &read[name]))
        }
        _ => false,
    }
}

macro_rules! methods {
    ($($(#[doc = $doc:literal])* $name:ident($($arg:ident: $type:ty),*) -> $result:ty $(, reads $topics:tt)?;)+) => {
        pub const OPERATIONS: &[&str] = &[$(stringify!($name)),+];

        /// Each operation's arguments as one JSON object.
        #[allow(non_camel_case_types)]
        mod arguments {
            use crate::types::*;

            $(
                #[derive(serde::Deserialize, serde::Serialize, schemars::JsonSchema)]
                #[serde(deny_unknown_fields, expecting = "an object")]
                pub struct $name { $(pub $arg: $type),* }
            )+
        }

        impl Admin {
            $(
                $(#[doc = $doc])*
                pub async fn $name(&self, $($arg: $type),*) -> Result<$result> {
                    match &self.0 {
                        Transport::InProcess(instance) => {
                            instance.engine().copies.catch_up().await?;
                            Box::pin(instance.$name($($arg),*)).await
                        }
                        Transport::Remote(remote) => {
                            remote.call(stringify!($name), json!({ $(stringify!($arg): $arg),* })).await
                        }
                    }
                }
            )+

            /// Runs an operation by name, for callers that speak JSON.
            pub async fn call(&self, operation: &str, arguments: Value) -> Result<Value> {
                match operation {
                    $(stringify!($name) => {
                        let arguments::$name { $($arg),* } = read_arguments(operation, &arguments)?;
                        serde_json::to_value(self.$name($($arg),*).await?).map_err(Error::internal)
                    })+
                    _ => Err(ErrorCode::NotFound.with(format!("There is no operation {operation}."))),
                }
            }
        }
    };
}
operations::operations!(methods);
