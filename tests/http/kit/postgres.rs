//! A real PostgreSQL, which `scripts/postgres.sh` runs for as long as the test does.

use std::io::{BufRead, BufReader, Lines, Write};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{LazyLock, Mutex};

use anteroom_server::Team;
use sqlx::{AssertSqlSafe, Connection, PgConnection, Row};

use super::Folder;

pub const VAULT_KEY: &str = "AAECAwQFBgcICQoLDA0ODxAREhMUFRYXGBkaGxwdHh8=";

pub struct Postgres {
    origin: String,
    pub certificate: String,
    script: Mutex<(Child, Lines<BufReader<ChildStdout>>)>,
    databases: AtomicUsize,
    /// Those of tests that have ended. Each takes megabytes.
    unused: Mutex<Vec<String>>,
}

pub struct Database<'a> {
    pub postgres: &'a Postgres,
    name: String,
}

impl Postgres {
    /// For the tests that leave it running.
    pub fn shared() -> &'static Self {
        static SHARED: LazyLock<Postgres> = LazyLock::new(Postgres::start);
        &SHARED
    }

    pub fn start() -> Self {
        // A crash of PostgreSQL alone loses nothing that the system has been handed.
        let mut command = Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/postgres.sh"));
        let mut child =
            command.arg("fsync=off").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
        let first = lines.next().expect("PostgreSQL starts; ./x test installs it").unwrap();
        let (origin, certificate) = first.split_once(' ').unwrap();
        Self {
            origin: origin.into(),
            certificate: certificate.into(),
            script: Mutex::new((child, lines)),
            databases: 0.into(),
            unused: Mutex::default(),
        }
    }

    /// `order` is `crash` or `start`.
    pub fn order(&self, order: &str) {
        let (child, lines) = &mut *self.script.lock().unwrap();
        writeln!(child.stdin.as_ref().unwrap(), "{order}").unwrap();
        assert_eq!(lines.next().unwrap().unwrap(), order);
    }

    pub fn password(&self) -> &str {
        self.origin.split([':', '@']).nth(2).unwrap()
    }

    /// A new and empty one.
    pub async fn database(&self) -> Database<'_> {
        let unused = self.unused.lock().unwrap().pop();
        if let Some(name) = unused {
            self.sql("postgres", &format!("DROP DATABASE {name} WITH (FORCE)")).await;
        }
        let name = format!("team{}", self.databases.fetch_add(1, Ordering::Relaxed));
        self.sql("postgres", &format!("CREATE DATABASE {name}")).await;
        Database { postgres: self, name }
    }

    async fn sql(&self, database: &str, statement: &str) -> Option<String> {
        let mut connection =
            PgConnection::connect(&format!("{}/{database}", self.origin)).await.unwrap();
        let rows =
            sqlx::raw_sql(AssertSqlSafe(statement)).fetch_all(&mut connection).await.unwrap();
        rows.first().map(|row| row.get(0))
    }
}

impl Database<'_> {
    pub fn url(&self) -> String {
        format!("{}/{}", self.postgres.origin, self.name)
    }

    pub fn team(&self) -> Team {
        Team::new(&format!("{}?sslmode=disable", self.url()), VAULT_KEY).unwrap()
    }

    /// For the real program, as a node or as the CLI.
    pub async fn program(&self) -> Folder {
        Folder::new()
            .await
            .env("ANTEROOM_DATA", "")
            .env(Team::URL, &self.url())
            .env(Team::VAULT_KEY, VAULT_KEY)
    }

    /// Returns the first text that it selects.
    pub async fn sql(&self, statement: &str) -> Option<String> {
        self.postgres.sql(&self.name, statement).await
    }

    /// Every row of every table.
    pub async fn dump(&self) -> String {
        self.sql("SELECT schema_to_xml('public', false, false, '')::text").await.unwrap()
    }
}

impl Drop for Database<'_> {
    fn drop(&mut self) {
        self.postgres.unused.lock().unwrap().push(self.name.clone());
    }
}
