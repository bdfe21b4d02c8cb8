//! The sockets of the OAuth port, which move when an operator changes the port or TLS.

mod listener;
mod slots;
mod tls;

use std::sync::Arc;

use anteroom_admin::port::{Commit, Port, PortStatus};
use anteroom_core::policy::Policy;
use anteroom_core::settings::{SecretsChoice, Setting, Settings};
use anteroom_core::time::Timestamp;
use anteroom_engine::Engine;
use anteroom_engine::context::{Clock, Policies};
use anteroom_engine::outbound::extra_roots;
use anteroom_store::vault::{SecretsPlace, Vault};
use anteroom_store::{ErrorCode, Result};
use axum::Router;
use futures_util::FutureExt;
use futures_util::future::BoxFuture;
pub(crate) use listener::{Listener, Sockets};
pub(crate) use slots::Slots;
use tls::Authority;
use tokio::sync::Mutex;
use tokio_rustls::TlsAcceptor;
use tokio_util::sync::CancellationToken;

pub(crate) struct OAuthPort {
    router: Router,
    policies: Arc<Policies>,
    vault: Arc<Vault>,
    clock: Clock,
    authority: Authority,
    auto_approve: bool,
    /// It is made ahead of a start or a switch, for the listener that follows.
    next_tls: Mutex<Option<TlsAcceptor>>,
    running: Mutex<Option<Running>>,
}

struct Running {
    since: Timestamp,
    listener: Listener,
}

impl OAuthPort {
    pub fn new(engine: &Engine, router: Router, auto_approve: bool) -> Self {
        let Engine { store, vault, policies, clock, .. } = engine.clone();
        let authority = Authority::new(store, vault.clone(), clock.clone());
        Self {
            router,
            policies,
            vault,
            clock,
            authority,
            auto_approve,
            next_tls: Mutex::default(),
            running: Mutex::default(),
        }
    }

    pub async fn prepare_tls(&self, settings: &Settings) -> Result<()> {
        *self.next_tls.lock().await = tls::acceptor(&self.authority, settings).await?;
        Ok(())
    }

    pub async fn start(&self, sockets: Sockets, stop: CancellationToken) {
        let tls = self.next_tls.lock().await.take();
        let listener = sockets.serve(self.router.clone(), tls, Slots::for_oauth(), stop);
        *self.running.lock().await = Some(Running { since: self.clock.now(), listener });
    }

    pub async fn is_running(&self) -> bool {
        self.running.lock().await.is_some()
    }

    /// Finishes the requests in flight.
    pub async fn stop(&self) {
        let running = self.running.lock().await.take();
        if let Some(running) = running {
            running.listener.finish().await;
        }
    }

    async fn move_listener(&self, old: &Policy, new: &Policy, commit: Commit<'_>) -> Result<()> {
        let mut running = self.running.lock().await;
        let Some(Running { listener, .. }) = running.as_mut() else {
            return commit(new.port).await;
        };

        // The old sockets go first, since the new ones may want the same port.
        listener.close().await;
        let moved = match Sockets::bind(&new.settings.listen, new.port) {
            Ok(sockets) => commit(sockets.port()).await.map(|()| sockets),
            Err(error) => Err(error),
        };
        let (sockets, tls, outcome) = match moved {
            Ok(sockets) => (sockets, self.next_tls.lock().await.take(), Ok(())),
            Err(error) => {
                (Sockets::bind(&old.settings.listen, old.port)?, listener.tls.clone(), Err(error))
            }
        };
        *listener =
            sockets.serve(self.router.clone(), tls, listener.slots.clone(), listener.stop.clone());
        outcome
    }
}

impl Port for OAuthPort {
    fn check(&self, settings: &Settings) -> Result<()> {
        extra_roots(settings)?;
        let has_own_certificate = tls::own_certificate(settings)?.is_some();
        if settings.tls && !has_own_certificate && self.vault.place() == SecretsPlace::Database {
            return Err(ErrorCode::BadSetting.with(format!(
                "A team has no local CA. End TLS at the proxy, or give the node a certificate in {}.",
                Setting::TlsCert
            )));
        }

        let exposure =
            settings.exposure().filter(|_| self.auto_approve && !settings.insecure_open_sign_in);
        if let Some(cause) = exposure {
            return Err(ErrorCode::BadSetting.with(format!(
            "--auto-approve is refused while the server is exposed, and {cause}. For a throwaway server, set {}=true.",
            Setting::InsecureOpenSignIn
        )));
        }

        match (settings.secrets, self.vault.place()) {
        (SecretsChoice::File, kept @ SecretsPlace::Keychain) | (SecretsChoice::Keychain, kept @ SecretsPlace::File) => {
            Err(ErrorCode::BadSetting.with(format!(
                "{} cannot be '{}': this data folder was made with '{kept}', and its secrets are there. Unset it, or use a new folder.",
                Setting::Secrets, settings.secrets
            )))
        }
        _ => Ok(()),
    }
    }

    fn prepare<'a>(&'a self, settings: &'a Settings) -> BoxFuture<'a, Result<()>> {
        async { if self.is_running().await { self.prepare_tls(settings).await } else { Ok(()) } }
            .boxed()
    }

    fn switch<'a>(
        &'a self,
        old: &'a Policy,
        new: &'a Policy,
        commit: Commit<'a>,
    ) -> BoxFuture<'a, Result<()>> {
        self.move_listener(old, new, commit).boxed()
    }

    fn status(&self) -> BoxFuture<'_, PortStatus> {
        Box::pin(async {
            let running = self.running.lock().await;
            let addresses = running.iter().flat_map(|running| &running.listener.addresses);
            PortStatus {
                started_at: running.as_ref().map(|running| running.since),
                listening: addresses.map(ToString::to_string).collect(),
                local_authority: tls::describe(&self.authority, &self.policies.current().settings),
                auto_approve: self.auto_approve,
            }
        })
    }
}
