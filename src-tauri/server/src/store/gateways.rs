use anteroom_core::gateway::Gateway;
use sqlx::query;
use sqlx::types::Json;

use super::sql::{Columns, read_all, read_one};
use super::{Author, Db, Tx};
use crate::Result;
use crate::types::Topic;

fn gateway(row: Columns) -> sqlx::Result<Gateway> {
    Ok(Gateway {
        name: row.get("name")?,
        url: row.get("url")?,
        scope: row.get::<String>("scope")?.into(),
        tools: row.json("tools")?,
    })
}

impl Db {
    pub async fn gateway(&mut self, name: &str) -> Result<Option<Gateway>> {
        let found = query("SELECT * FROM gateways WHERE name = $1").bind(name.to_lowercase());
        read_one(found.fetch_optional(self.conn()).await?, gateway)
    }

    pub async fn gateways(&mut self) -> Result<Vec<Gateway>> {
        read_all(
            query("SELECT * FROM gateways ORDER BY name").fetch_all(self.conn()).await?,
            gateway,
        )
    }
}

impl Tx {
    pub async fn save_gateway(&mut self, author: Author, new: &Gateway) -> Result<()> {
        let old = self.gateway(&new.name).await?;
        query("INSERT INTO gateways VALUES ($1, $2, $3, $4) ON CONFLICT (name) DO UPDATE SET url = $2, scope = $3, tools = $4")
            .bind(&new.name)
            .bind(&new.url)
            .bind(new.scope.to_string())
            .bind(Json(&new.tools))
            .execute(self.touch(Topic::Gateways))
            .await?;
        let action = if old.is_some() { "gateway.edit" } else { "gateway.add" };
        self.audit(author, action, &new.name, old, new).await
    }

    pub async fn remove_gateway(&mut self, author: Author, old: &Gateway) -> Result<()> {
        let delete = query("DELETE FROM gateways WHERE name = $1").bind(&old.name);
        delete.execute(self.touch(Topic::Gateways)).await?;
        self.audit(author, "gateway.remove", &old.name, old, ()).await
    }
}
