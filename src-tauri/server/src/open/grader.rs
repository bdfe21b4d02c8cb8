//! The throwaway server on which a client is graded.

use std::ops::Deref;
use std::sync::Arc;

use anteroom_core::mcp::{READ, WRITE};
use anteroom_core::settings::{Layers, Setting, Source};
use anteroom_lab::grader::{Exam, Scenario};
use anteroom_store::tables::Frontend;
use anteroom_store::{ErrorCode, Result};
use tokio_util::sync::DropGuard;

use super::{Instance, Options};
use crate::port::{Listener, Slots, Sockets};

/// It dereferences to its exam, which judges each scenario and keeps the marks.
pub struct Grader {
    exam: Arc<Exam>,
    pub(super) instance: Instance,
    listener: Option<Listener>,
    _stopping: DropGuard,
}

impl Deref for Grader {
    type Target = Exam;

    fn deref(&self) -> &Exam {
        &self.exam
    }
}

impl Grader {
    /// Of these settings, those that say how documents are fetched. The others are for a server
    /// that is not the grader's.
    pub fn inherit(from: &Layers) -> Layers {
        use Setting::*;
        let mut kept = Layers::default();
        let fetching = [
            CimdPrivateHosts,
            CimdAllowInsecureFetch,
            CimdExtraCa,
            CimdDnsServers,
            CimdProxy,
            CimdOffline,
        ];
        for (setting, &source) in
            fetching.iter().flat_map(|it| Source::ALL.iter().map(move |source| (*it, source)))
        {
            if let Some(value) = from.get(source, setting) {
                kept.set(source, setting, value);
            }
        }
        kept
    }

    /// Only the settings and the config file of `options` count. `on_progress` is called after each request.
    pub async fn start(
        options: Options,
        on_progress: impl Fn() + Send + Sync + 'static,
    ) -> Result<Self> {
        let Options { mut settings, config, .. } = options;
        if let Some(file) = &config {
            file.add_settings(&mut settings)?;
        }
        // Any other source of these settings beats this one.
        settings.set(Source::Stored, Setting::DcrRateLimit, "0");
        settings.set(Source::Stored, Setting::CimdAllowedScopes, format!("{READ} {WRITE}"));
        settings.set(Source::Stored, Setting::RefreshGrace, "1h");
        settings.set(Source::Stored, Setting::SigningAlg, "ES256");
        let chosen = settings.resolve()?;
        if chosen.issuer.is_some() || chosen.scheme() != "http" || chosen.exposure().is_some() {
            return Err(ErrorCode::BadSetting.with(
                "A client is graded over http on loopback, so the issuer, the listener and TLS cannot be set.",
            ));
        }

        let options =
            Options { settings, ephemeral: true, auto_approve: true, ..Options::default() };
        let mut instance = Instance::open(options, None, None).await?;
        instance.lab.operator.frontend = Frontend::Config;
        instance.engine().keyring.keys().await?;
        if let Some(file) = config {
            instance.apply_config(file).await?;
        }
        instance.start_recording(false).await?;
        let exam = Exam::new(instance.lab.clone(), on_progress);
        Ok(Self { exam, listener: None, _stopping: instance.stop.clone().drop_guard(), instance })
    }

    /// Returns the MCP URL, which stays the same until [`Self::close_port`].
    pub async fn begin(&mut self, scenario: Scenario) -> Result<String> {
        let listener = match &self.listener {
            Some(listener) => listener,
            None => {
                let (router, stop) = (self.exam.router(), self.instance.stop.child_token());
                self.listener.insert(Sockets::bind(&[], 0)?.serve(
                    router,
                    None,
                    Slots::for_oauth(),
                    stop,
                ))
            }
        };
        self.exam.begin(scenario, listener.addresses[0].port()).await
    }

    /// Finishes the requests in flight. At the next URL, nothing that a client has stored applies.
    pub async fn close_port(&mut self) {
        if let Some(listener) = self.listener.take() {
            listener.finish().await;
        }
    }
}
