//! The consents that are remembered, so that a user is not asked twice.

use anteroom_core::client::Client;
use anteroom_core::resource::Resource;
use anteroom_core::scope::Scopes;
use anteroom_core::time::Timestamp;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::client_record::metadata;
use super::grants::GrantQuery;
use crate::db::{
    Columns, Db, Listing, Page, Sql, Topic, Tx, and, and_search_in, query, query_scalar, read_one,
};
use crate::error::Result;
use crate::secret::random_id;

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema, TS)]
pub struct Consent {
    pub id: String,
    pub client_id: String,
    pub client_name: String,
    pub user: String,
    pub resource: String,
    pub scope: Scopes,
    pub given_at: Timestamp,
}

fn consent(row: Columns) -> sqlx::Result<Consent> {
    let client_id: String = row.get("client_id")?;
    Ok(Consent {
        id: row.get("id")?,
        client_name: metadata(&row).client_name.unwrap_or_else(|| client_id.clone()),
        client_id,
        user: row.get("user_id")?,
        resource: row.get("resource")?,
        scope: row.get::<String>("scopes")?.into(),
        given_at: row.time("given_at")?,
    })
}

impl Db {
    /// What the user has allowed, unless the client's redirects have changed since.
    pub async fn consented(
        &mut self,
        client: &Client,
        user_id: &str,
        resource: &Resource,
    ) -> Result<Option<Scopes>> {
        let scopes: Option<String> = query_scalar(
            "SELECT scopes FROM consents WHERE client_id = $1 AND user_id = $2 AND resource = $3 AND redirects = $4",
        )
        .bind(&client.id)
        .bind(user_id)
        .bind(resource.key())
        .bind(client.metadata.redirects_key())
        .fetch_optional(self.conn())
        .await?;
        Ok(scopes.map(Scopes::from))
    }

    pub async fn consent(&mut self, id: &str) -> Result<Option<Consent>> {
        let row = query(
            "SELECT consents.*, metadata FROM consents JOIN clients ON clients.id = client_id WHERE consents.id = $1",
        );
        read_one(row.bind(id).fetch_optional(self.conn()).await?, consent)
    }

    pub async fn consents(&mut self, query: &GrantQuery) -> Result<Page<Consent>> {
        let listing = Listing {
            columns: "consents.*, metadata",
            from: "consents JOIN clients ON clients.id = client_id",
            order: "given_at DESC",
            offset: query.offset,
            limit: query.limit,
        };
        let filter = |sql: &mut Sql| {
            and(sql, "client_id = ", query.client_id.as_deref());
            and(sql, "user_id = ", query.user.as_deref().map(str::to_lowercase));
            let text = "LOWER(search_text || ' ' || user_id || ' ' || resource || ' ' || scopes)";
            and_search_in(sql, text, query.search.as_deref());
        };
        self.page(listing, filter, consent).await
    }
}

impl Tx {
    /// Adds to what the user allowed before, as far as that still stands.
    pub async fn remember_consent(
        &mut self,
        client: &Client,
        user_id: &str,
        resource: &Resource,
        scopes: &Scopes,
        now: Timestamp,
    ) -> Result<()> {
        let earlier = self.consented(client, user_id, resource).await?.unwrap_or_default();
        // The three together can be too long for an index of PostgreSQL's, so none finds a conflict.
        let with_values = |statement| {
            query(statement)
                .bind(&client.id)
                .bind(user_id)
                .bind(resource.key())
                .bind(earlier.union(scopes).to_string())
                .bind(client.metadata.redirects_key())
                .bind(now.millis())
        };
        let update = with_values(
            "UPDATE consents SET scopes = $4, redirects = $5, given_at = $6
             WHERE client_id = $1 AND user_id = $2 AND resource = $3",
        );
        if update.execute(self.touch(Topic::Grants)).await? == 0 {
            let insert = with_values(
                "INSERT INTO consents (client_id, user_id, resource, scopes, redirects, given_at, id)
                 VALUES ($1, $2, $3, $4, $5, $6, $7)",
            );
            insert.bind(random_id()).execute(self.conn()).await?;
        }
        Ok(())
    }

    pub async fn forget_consent(&mut self, id: &str) -> Result<()> {
        let delete = query("DELETE FROM consents WHERE id = $1").bind(id);
        delete.execute(self.touch(Topic::Grants)).await?;
        Ok(())
    }
}
