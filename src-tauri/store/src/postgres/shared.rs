//! The queries on the tables that only a team's database has.

use std::time::{Duration, Instant};

use anteroom_core::time::Timestamp;

use super::Team;
use crate::db::{Connection, Sql, Tx, query, query_scalar};
use crate::error::Result;
use crate::secret::{Hash, Secret, VaultEntry, VaultKey};

/// No sign-in, pushed request or device lasts nearly as long.
const HELD_FOR: Duration = Duration::from_hours(24);
/// The nodes' own clocks may differ by more than the time between two requests.
const NOW: &str = "(EXTRACT(EPOCH FROM clock_timestamp()) * 1000000)::bigint";

/// Each number rises when something changes that a node keeps a copy of.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Generation {
    /// Policy, keys and faults.
    pub rules: i64,
    pub clients: i64,
    pub documents: i64,
}

fn micros(span: Duration) -> i64 {
    span.as_micros().try_into().unwrap_or(i64::MAX)
}

impl VaultKey {
    pub(crate) async fn store(
        &self,
        connection: &mut Connection,
        entry: &VaultEntry,
        secret: &Secret,
    ) -> Result<()> {
        let upsert = query(
            "INSERT INTO secrets (entry, sealed) VALUES ($1, $2) ON CONFLICT (entry) DO UPDATE SET sealed = $2",
        );
        let sealed = self.seal(&entry.to_string(), secret.expose().into())?;
        upsert.bind(entry).bind(sealed).execute(connection).await.map(drop)
    }
}

impl Team {
    fn hash_of(&self, kind: &str, key: &str) -> Hash {
        self.database.key.hash(&format!("{kind} {key}"))
    }

    async fn run(&self, statement: Sql) -> Result<u64> {
        statement.execute(self.read().await?.conn()).await
    }

    pub async fn generation(&self) -> Result<Generation> {
        let row = query("SELECT rules, clients, documents FROM generation").read_by(|row| {
            Ok(Generation { rules: row.at(0)?, clients: row.at(1)?, documents: row.at(2)? })
        });
        row.fetch_one(self.read().await?.conn()).await
    }

    /// Has every node forget the documents that it has cached.
    pub async fn outdate_documents(&self) -> Result<()> {
        self.run(query("UPDATE generation SET documents = documents + 1")).await.map(drop)
    }

    pub(crate) async fn secret(&self, entry: &VaultEntry) -> Result<Option<Vec<u8>>> {
        let sealed = query_scalar("SELECT sealed FROM secrets WHERE entry = $1").bind(entry);
        let sealed = sealed.fetch_optional(self.read().await?.conn()).await?;
        sealed.map(|sealed| self.database.key.open(&entry.to_string(), sealed)).transpose()
    }

    pub(crate) async fn put_secret(
        &self,
        entry: &VaultEntry,
        secret: Option<&Secret>,
    ) -> Result<()> {
        match secret {
            Some(secret) => self.database.key.store(self.read().await?.conn(), entry, secret).await,
            None => {
                self.run(query("DELETE FROM secrets WHERE entry = $1").bind(entry)).await.map(drop)
            }
        }
    }

    /// The key and the value may both be secret, so one is hashed and the other sealed.
    pub async fn hold(
        &self,
        kind: &str,
        key: &str,
        value: Vec<u8>,
        bytes: u32,
        now: Timestamp,
    ) -> Result<()> {
        let upsert = query(
            "INSERT INTO held (key_hash, kind, sealed, bytes, held_at) VALUES ($1, $2, $3, $4, $5)
             ON CONFLICT (key_hash) DO UPDATE SET sealed = $3, bytes = $4, held_at = $5",
        );
        let sealed = self.database.key.seal(&format!("{kind} {key}"), value)?;
        let upsert = upsert
            .bind(self.hash_of(kind, key))
            .bind(kind)
            .bind(sealed)
            .bind(bytes)
            .bind(now.millis());
        self.run(upsert).await.map(drop)
    }

    pub async fn held(&self, kind: &str, key: &str) -> Result<Option<Vec<u8>>> {
        let sealed = query_scalar("SELECT sealed FROM held WHERE key_hash = $1")
            .bind(self.hash_of(kind, key));
        let sealed = sealed.fetch_optional(self.read().await?.conn()).await?;
        sealed.map(|sealed| self.database.key.open(&format!("{kind} {key}"), sealed)).transpose()
    }

    /// Of those who release a value at once, one gets `true`.
    pub async fn release(&self, kind: &str, key: &str) -> Result<bool> {
        Ok(self
            .run(query("DELETE FROM held WHERE key_hash = $1").bind(self.hash_of(kind, key)))
            .await?
            > 0)
    }

    /// Keeps the newest values of a kind that fit in `bytes`.
    pub async fn trim_held(&self, kind: &str, bytes: u32) -> Result<()> {
        let trim = query(
            "DELETE FROM held WHERE key_hash IN (SELECT key_hash FROM
               (SELECT key_hash, SUM(bytes) OVER (ORDER BY held_at DESC, key_hash) AS total FROM held WHERE kind = $1) AS sums
             WHERE total > $2)",
        );
        self.run(trim.bind(kind).bind(bytes)).await.map(drop)
    }

    /// Uses up `cost` of an allowance that fills again in `whole`, or says how long to wait.
    pub async fn use_allowance(
        &self,
        (kind, key): (&str, &str),
        cost: Duration,
        whole: Duration,
        now: Timestamp,
    ) -> Result<Result<(), Duration>> {
        let upsert = query(
            "INSERT INTO allowances (key_hash, whole_at) VALUES ($1, $2 + $3)
             ON CONFLICT (key_hash) DO UPDATE SET whole_at = GREATEST(allowances.whole_at, $2) + $3
             WHERE GREATEST(allowances.whole_at, $2) + $3 <= $2 + $4",
        );
        let upsert = upsert
            .bind(self.hash_of(kind, key))
            .bind(now.millis() * 1000)
            .bind(micros(cost))
            .bind(micros(whole));
        if self.run(upsert).await? > 0 {
            return Ok(Ok(()));
        }
        Ok(Err((self.used_allowance((kind, key), now).await? + cost).saturating_sub(whole)))
    }

    /// How long it takes until the allowance is whole again.
    pub async fn used_allowance(
        &self,
        (kind, key): (&str, &str),
        now: Timestamp,
    ) -> Result<Duration> {
        let left =
            query_scalar("SELECT GREATEST(whole_at - $2, 0) FROM allowances WHERE key_hash = $1");
        let left = left.bind(self.hash_of(kind, key)).bind(now.millis() * 1000);
        Ok(Duration::from_micros(
            left.fetch_optional(self.read().await?.conn()).await?.unwrap_or(0),
        ))
    }

    pub async fn remove_expired(&self, now: Timestamp) -> Result<()> {
        self.run(query("DELETE FROM allowances WHERE whole_at < $1").bind(now.millis() * 1000))
            .await?;
        self.run(query("DELETE FROM held WHERE held_at < $1").bind((now - HELD_FOR).millis()))
            .await
            .map(drop)
    }

    /// Each event comes with when its request ended.
    pub async fn queue_events(&self, events: Vec<(Instant, String)>) -> Result<()> {
        let (mut db, now) = (self.read().await?, Instant::now());
        let mut sql = Sql::new(format!(
            "INSERT INTO queued_events (ended_at, event) SELECT (SELECT {NOW}) - age, event FROM ("
        ));
        sql.push_values(events, |mut row, (ended, event)| {
            row.push_bind(micros(now - ended)).push_bind(event);
        });
        sql.push(") AS new (age, event)");
        sql.once().execute(db.conn()).await.map(drop)
    }

    /// How long the oldest queued event has waited, if there is one.
    pub async fn oldest_queued_event(&self) -> Result<Option<Duration>> {
        let age = Sql::new(format!("SELECT {NOW} - MIN(ended_at) FROM queued_events")).scalar();
        let age: Option<i64> = age.fetch_one(self.read().await?.conn()).await?;
        Ok(age.map(|age| Duration::from_micros(age.try_into().unwrap_or(0))))
    }
}

impl Tx {
    /// Takes out of the queue, oldest first, events whose requests ended at least `age` ago.
    pub async fn take_queued_events(&mut self, age: Duration, limit: u32) -> Result<Vec<String>> {
        let taken = Sql::new(format!(
            "WITH taken AS (DELETE FROM queued_events WHERE ctid = ANY (ARRAY(
               SELECT ctid FROM queued_events WHERE ended_at <= (SELECT {NOW}) - $1 ORDER BY ended_at LIMIT $2))
             RETURNING ended_at, event) SELECT event FROM taken ORDER BY ended_at"
        ));
        taken.scalar().bind(micros(age)).bind(limit).fetch_all(self.conn()).await
    }
}
