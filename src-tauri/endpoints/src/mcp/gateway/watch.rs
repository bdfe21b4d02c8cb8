//! An answer can take minutes and a stream days, so its token and its gateway are judged again
//! whenever something has changed.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anteroom_core::explain::{Checks, Reason};
use anteroom_core::gateway::Gateway;
use anteroom_core::time::Timestamp;
use anteroom_engine::context::RequestError;
use anteroom_engine::tokens::Claims;
use anteroom_store::db::Topic;
use axum::BoxError;
use axum::body::Bytes;
use axum::http::Method;
use futures_util::{Stream, stream};
use tokio::sync::broadcast::Receiver;
use tokio::sync::broadcast::error::TryRecvError;

use super::Gateways;
use crate::http::Call;

/// How long a silent stream stays open after it has lost its right to. Nothing passes meanwhile.
const CHECK_EVERY: Duration = Duration::from_millis(250);
/// Another node's word of a change is lost if that node dies, so a team also looks unasked.
const TEAMS_CHECK_EVERY: Duration = Duration::from_secs(5);

pub(super) struct Watch {
    gateways: Arc<Gateways>,
    changes: Receiver<Topic>,
    claims: Claims,
    gateway: Gateway,
    /// A call may finish although its token expires meanwhile, so it is judged as of its start. A
    /// GET's stream has no such time.
    called_at: Option<Timestamp>,
    checked: Instant,
}

impl Watch {
    /// `changes` has to date from before the token and the gateway were first judged.
    pub fn new(
        gateways: Arc<Gateways>,
        call: &Call,
        changes: Receiver<Topic>,
        claims: Claims,
        gateway: Gateway,
    ) -> Self {
        let called_at = (call.head.method != Method::GET).then_some(call.now);
        Self { gateways, changes, claims, gateway, called_at, checked: Instant::now() }
    }

    pub async fn check(&mut self) -> Result<(), RequestError> {
        let now = self.called_at.unwrap_or_else(|| self.gateways.clock.now());
        let is_due =
            self.gateways.store.team().is_some() && self.checked.elapsed() > TEAMS_CHECK_EVERY;
        if !self.has_changed() && !is_due && now < self.claims.expiry() {
            return Ok(());
        }
        self.checked = Instant::now();
        self.gateways.copies.catch_up().await?;
        self.gateways
            .tokens
            .check(&self.claims, &self.gateways.policies.current(), now, &mut Checks::default())
            .await?;

        let Gateway { name, url, .. } = &self.gateway;
        match self.gateways.store.read().await?.gateway(name).await? {
            Some(now) if now.url == *url && self.claims.scope.covers(&now.scope) => Ok(()),
            _ => Err(Reason::GatewayUnknown
                .because(format!(
                    "The gateway {name} was removed or changed before its server answered."
                ))
                .into()),
        }
    }

    fn has_changed(&mut self) -> bool {
        let mut has_changed = false;
        loop {
            match self.changes.try_recv() {
                Ok(Topic::Activity | Topic::Audit) => {}
                Ok(_) | Err(TryRecvError::Lagged(_)) => has_changed = true,
                Err(TryRecvError::Empty | TryRecvError::Closed) => return has_changed,
            }
        }
    }

    /// The answer's body, for as long as the caller may have it.
    pub fn stream(self, answer: reqwest::Response) -> impl Stream<Item = Result<Bytes, BoxError>> {
        stream::try_unfold((self, answer), |(mut watch, mut answer)| async {
            loop {
                let next = tokio::time::timeout(CHECK_EVERY, answer.chunk()).await;
                match watch.check().await {
                    Ok(()) => {}
                    // The connection is broken off, so that half an answer does not look whole.
                    Err(error) if watch.called_at.is_some() => return Err(error.report().into()),
                    Err(_) => return Ok(None),
                }
                if let Ok(chunk) = next {
                    return Ok(chunk?.map(|chunk| (chunk, (watch, answer))));
                }
            }
        })
    }
}
