//! Tells the other processes what has changed, and elects the leader. Only screens rely on these
//! signals: a request asks the database itself.

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use anteroom_core::text;
use parking_lot::Mutex;
use sqlx::postgres::{PgListener, PgPoolOptions};
use tokio::sync::Notify;

use super::{LEADER_LOCK, Team};
use crate::db::{Topic, patiently, query};
use crate::error::{Error, Result};
use crate::secret::random_id;

const CHANNEL: &str = "anteroom";
const BEAT: Duration = Duration::from_secs(1);
/// NOTIFY makes commits wait for each other, so it is sent apart from them, and this often at most.
const PAUSE: Duration = Duration::from_millis(50);

pub(crate) struct Signals {
    /// Tells this process's signals from the others'.
    sender: String,
    unsent: Mutex<BTreeSet<Topic>>,
    /// A send may be cut off as the process ends, and is then repeated.
    sending: tokio::sync::Mutex<BTreeSet<Topic>>,
    has_unsent: Notify,
    leads: AtomicBool,
}

impl Default for Signals {
    fn default() -> Self {
        Self {
            sender: random_id(),
            unsent: Mutex::default(),
            sending: Default::default(),
            has_unsent: Notify::new(),
            leads: false.into(),
        }
    }
}

impl Signals {
    pub fn add(&self, topic: Topic) {
        self.unsent.lock().insert(topic);
        self.has_unsent.notify_one();
    }
}

impl Team {
    /// The leader puts events into flows, and collects what has run out.
    pub fn leads(&self) -> bool {
        self.signals.leads.load(Ordering::Relaxed)
    }

    pub(super) async fn send_signals(&self) -> Result<()> {
        let mut topics = self.signals.sending.lock().await;
        topics.append(&mut self.signals.unsent.lock());
        if !topics.is_empty() {
            let payload = format!("{} {}", self.signals.sender, text::join(&*topics, " "));
            let notify = query("SELECT pg_notify($1, $2)").bind(CHANNEL).bind(payload);
            notify.execute(self.read().await?.conn()).await?;
            topics.clear();
        }
        Ok(())
    }

    /// It never ends. `hear` gets the topics that other processes have changed.
    pub(crate) async fn exchange_signals(&self, may_lead: bool, hear: impl Fn(Topic)) {
        let send = async {
            loop {
                self.signals.has_unsent.notified().await;
                // After an outage, every listener takes all topics for changed.
                let _ = self.send_signals().await;
                tokio::time::sleep(PAUSE).await;
            }
        };
        let listen = async {
            loop {
                // Requests say that the database is down, so it is not said here every second.
                let _ = self.listen(may_lead, &hear).await;
                self.signals.leads.store(false, Ordering::Relaxed);
                tokio::time::sleep(BEAT).await;
            }
        };
        tokio::join!(send, listen);
    }

    /// The leader's lock is on this connection, and ends with it.
    async fn listen(&self, may_lead: bool, hear: &impl Fn(Topic)) -> Result<()> {
        let pool = PgPoolOptions::new().max_connections(1).acquire_timeout(2 * BEAT);
        let pool = pool.connect_lazy_with(self.database.options.clone());
        let mut listener = patiently(PgListener::connect_with(&pool)).await?;
        listener.eager_reconnect(false);
        // The database ends the session of a leader that has frozen or vanished.
        patiently(sqlx::raw_sql("SET idle_session_timeout = '10s'").execute(&mut listener)).await?;
        patiently(listener.listen(CHANNEL)).await?;
        Topic::ALL.iter().copied().for_each(hear);

        let mut beat = tokio::time::interval(BEAT);
        loop {
            tokio::select! {
                _ = beat.tick() => {
                    let bid = sqlx::query_scalar("SELECT CASE WHEN $1 THEN pg_try_advisory_lock($2, 0) ELSE FALSE END");
                    let bid = bid.bind(may_lead && !self.leads()).bind(LEADER_LOCK);
                    self.signals.leads.fetch_or(patiently(bid.fetch_one(&mut listener)).await?, Ordering::Relaxed);
                }
                signal = listener.try_recv() => {
                    let Some(signal) = signal.map_err(Error::of_postgres)? else { return Ok(()) };
                    let mut words = signal.payload().split(' ');
                    if words.next() != Some(&self.signals.sender) {
                        words.filter_map(Topic::from_word).for_each(hear);
                    }
                }
            }
        }
    }
}
