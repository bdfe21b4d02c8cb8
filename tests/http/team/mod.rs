//! Real processes on one PostgreSQL database.

mod copy;
mod nodes;
mod opening;
mod outages;

use std::ops::Deref;

use crate::kit::*;

/// It dereferences to a driver whose requests go to each node in turn.
struct Nodes<'a> {
    one: Serving,
    two: Serving,
    both: Driver,
    cli: Folder,
    database: Database<'a>,
}

impl<'a> Nodes<'a> {
    /// They start at once, on an empty database.
    async fn on(postgres: &'a Postgres) -> Self {
        let database = postgres.database().await;
        let cli = database.program().await;
        let (one, two) = tokio::join!(cli.serve(ISSUER), cli.serve(ISSUER));
        Self { both: one.taking_turns_with(&two), one, two, cli, database }
    }

    async fn start() -> Self {
        Self::on(Postgres::shared()).await
    }
}

impl Deref for Nodes<'_> {
    type Target = Driver;

    fn deref(&self) -> &Driver {
        &self.both
    }
}
