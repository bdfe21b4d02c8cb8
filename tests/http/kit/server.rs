//! The real server in the test's own process.

use std::ops::Deref;

use anteroom_core::settings::Source;
use anteroom_server::types::Door;
use anteroom_server::{Options, Server};
use serde_json::Value;
use tempfile::TempDir;

use super::dns::{Dns, loopback};
use super::host::HOST;
use super::{App, Database, Driver, Host, Postgres, document, merged, metadata, span};

pub use anteroom_core::client::ClientKind as Kind;

pub struct Anteroom {
    pub server: Server,
    pub dns: Dns,
    /// At `app.test`, which resolves to loopback.
    pub host: Host,
    driver: Driver,
    options: Options,
    _folder: Option<TempDir>,
    _database: Option<Database<'static>>,
}

impl Anteroom {
    /// With the default policy. It is in memory, or with `TEST_STORE=postgres` in PostgreSQL.
    pub async fn start() -> Self {
        Self::launch(Options { ephemeral: true, ..Options::default() }, &[]).await
    }

    /// With these settings stored, so that the test can change them.
    pub async fn with(settings: &[(&str, &str)]) -> Self {
        let mut server = Self::start().await;
        for (name, value) in settings {
            server.set(name, value).await;
        }
        server.driver.issuer = server.server.addresses().issuer;
        server
    }

    /// One that may fetch from its [`Host`], and trusts its certificate.
    pub async fn fetching() -> Self {
        Self::start().await.trusting_host().await
    }

    /// With a scratch data folder, and a fixed issuer so that tokens outlive a restart.
    pub async fn on_disk() -> Self {
        let fixed =
            [("ANTEROOM_ISSUER", "http://anteroom.localhost"), ("ANTEROOM_SECRETS", "file")];
        Self::launch(Options::default(), &fixed).await.trusting_host().await
    }

    pub async fn auto_approving() -> Self {
        Self::launch(Options { ephemeral: true, auto_approve: true, ..Options::default() }, &[])
            .await
    }

    pub async fn launch(mut options: Options, environment: &[(&str, &str)]) -> Self {
        let (dns, host) = (Dns::start().await, Host::https().await);
        dns.script(HOST, [loopback(&[1])]);
        let name_server = dns.address.to_string();
        let usual = [("ANTEROOM_PORT", "0"), ("OAUTH_CIMD_DNS_SERVERS", &name_server)];
        for (name, value) in usual.iter().chain(environment) {
            options.settings.set(Source::Environment, name.parse().unwrap(), *value);
        }
        let folder = (!options.ephemeral).then(|| TempDir::new().unwrap());
        options.data = folder.as_ref().map(|folder| folder.path().into());
        let on_postgres =
            options.ephemeral && std::env::var("TEST_STORE").is_ok_and(|it| it == "postgres");
        let database =
            if on_postgres { Some(Box::pin(Postgres::shared().database()).await) } else { None };
        options.team = database.as_ref().map(Database::team);

        let server = Box::pin(Server::start(options.clone())).await.unwrap();
        let driver = Driver::new(server.admin(Door::Window), options.clock.clone()).await;
        Self { server, dns, host, driver, options, _folder: folder, _database: database }
    }

    pub async fn trusting_host(self) -> Self {
        self.set("OAUTH_CIMD_PRIVATE_HOSTS", HOST).await;
        self.set("OAUTH_CIMD_EXTRA_CA", self.host.ca_file()).await;
        self
    }

    /// It comes back on another port: reach it with [`App::at`].
    pub async fn restart(self) -> Self {
        self.server.stop().await;
        let server = Server::start(self.options.clone()).await.unwrap();
        let driver = Driver::new(server.admin(Door::Window), self.options.clock.clone()).await;
        Self { server, driver, ..self }
    }

    /// Runs SQL on the database, once Activity has finished writing to it.
    pub async fn sql(&self, statements: &'static str) -> Option<i64> {
        self.events().await;
        super::sql(self.options.data.as_ref().unwrap(), statements).await
    }

    /// Moves the server's clock forward by a span such as `15m`.
    pub fn pass(&self, time: &str) {
        self.clock.advance(span(time));
    }

    /// A CIMD client whose document the host serves. Calling it again changes the document.
    pub fn cimd(&self, members: Value) -> App {
        App::new(self.driver.clone(), &document(&self.host.publish(members.clone()), members))
    }

    /// A public client of any kind, unless `members` say otherwise.
    pub async fn client_of(&self, kind: Kind, members: Value) -> App {
        match kind {
            Kind::UserDefined => self.user_defined(merged(metadata(Value::Null), members)).await,
            Kind::Dcr => self.dcr(members).await,
            Kind::Cimd => self.cimd(members),
        }
    }
}

impl Deref for Anteroom {
    type Target = Driver;

    fn deref(&self) -> &Driver {
        &self.driver
    }
}
