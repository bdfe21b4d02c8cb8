//! The services that operations use, and the checks that several of them share.

use std::sync::Arc;
use std::time::Duration;

use anteroom_core::explain::Checks;
use anteroom_engine::Engine;
use anteroom_engine::activity::Recorder;
use anteroom_engine::cimd::Resolver;
use anteroom_engine::context::{Clock, Context, Policies, RequestError};
use anteroom_engine::faults::Faults;
use anteroom_engine::keys::Keyring;
use anteroom_engine::nodes::Copies;
use anteroom_engine::tokens::Tokens;
use anteroom_store::tables::{Actor, Author, Frontend};
use anteroom_store::vault::Vault;
use anteroom_store::{Changing, Error, ErrorCode, Result, Store};

use crate::port::Port;
use crate::shown::Shown;

/// Carries out the operations, each of which is a method in the module of its subject.
#[derive(Clone)]
pub struct Operator {
    pub(crate) clock: Clock,
    pub(crate) store: Arc<Store>,
    pub(crate) vault: Arc<Vault>,
    pub(crate) policies: Arc<Policies>,
    pub(crate) keyring: Arc<Keyring>,
    pub(crate) resolver: Arc<Resolver>,
    pub(crate) tokens: Arc<Tokens>,
    pub(crate) recorder: Arc<Recorder>,
    pub(crate) faults: Arc<Faults>,
    pub(crate) port: Arc<dyn Port>,
    pub(crate) copies: Arc<Copies>,
    pub(crate) shown: Arc<Shown>,
    pub frontend: Frontend,
}

impl Operator {
    /// Every frontend of one server has to use a clone of the same operator.
    pub fn new(engine: Engine, port: Arc<dyn Port>, frontend: Frontend) -> Self {
        Self {
            clock: engine.clock,
            store: engine.store,
            vault: engine.vault,
            policies: engine.policies,
            keyring: engine.keyring,
            resolver: engine.resolver,
            tokens: engine.tokens,
            recorder: engine.recorder,
            faults: engine.faults,
            port,
            copies: engine.copies,
            shown: Shown::new(&engine.transient).into(),
            frontend,
        }
    }

    /// An operator fetches as a client's request would, and so sees what a client gets.
    pub(crate) fn context(&self) -> Context {
        let policy = self.policies.current();
        let exposed = policy.settings.exposure().is_some();
        Context { policy, now: self.clock.now(), exposed, actor: Actor::Operator(self.frontend) }
    }

    pub(crate) fn author(&self) -> Author {
        Author { actor: Actor::Operator(self.frontend), at: self.clock.now() }
    }

    /// Another operator's change may have ended while the lock was waited for.
    pub async fn lock_changes(&self) -> Result<Changing> {
        let changing = self.store.lock_changes().await?;
        self.copies.catch_up().await.map(|()| changing)
    }

    /// Fails, saying `why`, unless the server is running. A team's nodes are taken to be.
    pub async fn require_server(&self, why: &str) -> Result<()> {
        if self.store.team().is_some() || self.port.status().await.started_at.is_some() {
            return Ok(());
        }
        Err(ErrorCode::Unavailable.with(format!("{why}. Start it with: anteroom serve")))
    }

    /// Deletes the vault entries that a committed change has made loose. If that fails, the change
    /// stands and the next start tries again.
    pub(crate) async fn sweep_secrets(&self) {
        if let Err(error) = self.vault.sweep().await {
            tracing::warn!("An unused secret could not be deleted yet: {error}");
        }
    }
}

pub fn not_found(what: &str, name: &str) -> Error {
    ErrorCode::NotFound.with(format!("There is no {what} {name}."))
}

pub(crate) fn parse_span(what: &str, text: &str) -> Result<Duration> {
    anteroom_core::time::parse_span(text).map_err(|problem| {
        ErrorCode::Invalid.with(format!("The {what} cannot be '{text}': {problem}."))
    })
}

/// Records a refusal among the checks and goes on. A failure is passed on.
pub(crate) fn collect<T>(
    result: Result<T, RequestError>,
    checks: &mut Checks,
) -> Result<Option<T>> {
    match result {
        Ok(value) => Ok(Some(value)),
        Err(error) => Ok(checks.collect(Err(error.refusal()?))),
    }
}
