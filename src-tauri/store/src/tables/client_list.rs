//! Searching, paging and selecting clients.

use anteroom_core::client::{ClientKind, ClientStatus};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::client_record::{ClientRecord, ClientRow, record};
use crate::db::{Columns, Db, Listing, Page, Sql, and, and_search, read_all};
use crate::error::Result;

anteroom_core::words! {
    #[derive(Default)]
    ClientSort {
        #[default]
        Created = "created",
        Name = "name",
        LastUsed = "last_used",
    }
}

#[derive(Debug, Clone, Default, Serialize, Deserialize, JsonSchema, TS)]
#[serde(default, deny_unknown_fields)]
#[ts(optional_fields)]
pub struct ClientQuery {
    /// Part of a name, id or redirect URI.
    pub search: Option<String>,
    pub kind: Option<ClientKind>,
    pub status: Option<ClientStatus>,
    /// Only clients that never got a token, or only those that did.
    pub unused: Option<bool>,
    /// One row, the newest, for each group of look-alike DCR registrations. Has no effect beside
    /// `search`, `unused` or `group`, which could match a row that grouping hides.
    pub grouped: Option<bool>,
    /// Only the members of this group.
    pub group: Option<String>,
    pub sort: Option<ClientSort>,
    pub descending: Option<bool>,
    pub offset: Option<u32>,
    /// All rows if absent.
    pub limit: Option<u32>,
}

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema, TS)]
#[serde(rename_all = "snake_case")]
pub enum Selection {
    /// These clients, and every member of these groups.
    Listed { ids: Vec<String>, groups: Vec<String> },
    /// Every client that matches, whatever the query's grouping, `offset` and `limit`.
    Matching(ClientQuery),
}

impl Selection {
    pub fn of(ids: impl IntoIterator<Item = String>) -> Self {
        Self::Listed { ids: ids.into_iter().collect(), groups: Vec::new() }
    }
}

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema, TS)]
pub struct SelectionPreview {
    pub clients: u64,
    /// How many of them ever got a token.
    pub used: u64,
    pub grants: u64,
    /// The first ten.
    pub sample: Vec<ClientRow>,
}

/// The `+` keeps SQLite on the index that gives the order, which holds `kind` as well.
fn kind_is(db: &Db) -> &'static str {
    db.hinted("+kind = ", "kind = ")
}

fn filter(sql: &mut Sql, kind_is: &'static str, query: &ClientQuery) {
    and(sql, kind_is, query.kind.map(|kind| kind.as_str()));
    and(sql, "status = ", query.status.map(|status| status.as_str()));
    and(sql, "(last_used_at = 0) = ", query.unused);
    and(sql, "lookalike = ", query.group.as_deref());
    and_search(sql, query.search.as_deref());
}

fn select(sql: &mut Sql, kind_is: &'static str, selection: &Selection) {
    match selection {
        Selection::Matching(query) => filter(sql, kind_is, query),
        Selection::Listed { ids, groups } => {
            for (opening, values) in [(" AND (id IN (", ids), (") OR lookalike IN (", groups)] {
                sql.push(opening).push("NULL");
                for value in values {
                    sql.push(", ").push_bind(value);
                }
            }
            sql.push("))");
        }
    }
}

fn row(columns: Columns) -> sqlx::Result<ClientRow> {
    let group = columns.get("lookalike")?;
    Ok(ClientRow { group, ..record(columns)?.row() })
}

fn group_row(columns: Columns) -> sqlx::Result<ClientRow> {
    let group_size = columns.get("group_size")?;
    Ok(ClientRow { group_size, ..row(columns)? })
}

fn listing(query: &ClientQuery) -> Listing {
    let order = match (query.sort.unwrap_or_default(), query.descending.unwrap_or(false)) {
        (ClientSort::Created, false) => "created_at, id",
        (ClientSort::Created, true) => "created_at DESC, id DESC",
        (ClientSort::Name, false) => "sort_name, id",
        (ClientSort::Name, true) => "sort_name DESC, id DESC",
        (ClientSort::LastUsed, false) => "last_used_at, id",
        (ClientSort::LastUsed, true) => "last_used_at DESC, id DESC",
    };
    Listing { columns: "*", from: "clients", order, offset: query.offset, limit: query.limit }
}

impl Db {
    pub async fn clients(&mut self, query: &ClientQuery) -> Result<Page<ClientRow>> {
        let searches = query.search.as_deref().is_some_and(|text| !text.trim().is_empty());
        let grouped = query.grouped == Some(true)
            && !searches
            && query.unused.is_none()
            && query.group.is_none();
        let kind_is = kind_is(self);
        let conditions = |sql: &mut Sql| {
            and(sql, "leads_group = ", grouped.then_some(true));
            filter(sql, kind_is, query);
        };
        if !grouped {
            return self.page(listing(query), conditions, row).await;
        }
        let columns = "*, (SELECT COUNT(*) FROM clients AS alike
                           WHERE alike.lookalike = clients.lookalike) AS group_size";
        self.page(Listing { columns, ..listing(query) }, conditions, group_row).await
    }

    pub async fn selected_clients(&mut self, selection: &Selection) -> Result<Vec<ClientRecord>> {
        let mut sql = Sql::new("SELECT * FROM clients WHERE TRUE");
        select(&mut sql, kind_is(self), selection);
        read_all(sql.fetch_all(self.conn()).await?, record)
    }

    pub async fn preview_selection(&mut self, selection: &Selection) -> Result<SelectionPreview> {
        let kind_is = kind_is(self);
        let first_ten = listing(&ClientQuery { limit: Some(10), ..Default::default() });
        let page = self.page(first_ten, |sql| select(sql, kind_is, selection), row).await?;

        let mut used = Sql::new("SELECT COUNT(*) FROM clients WHERE last_used_at > 0");
        select(&mut used, kind_is, selection);
        let mut grants = Sql::new(
            "SELECT COUNT(*) FROM grants WHERE last_used_at IS NOT NULL
             AND client_id IN (SELECT id FROM clients WHERE TRUE",
        );
        select(&mut grants, kind_is, selection);
        grants.push(")");
        Ok(SelectionPreview {
            clients: page.total,
            used: used.scalar().fetch_one(self.conn()).await?,
            grants: grants.scalar().fetch_one(self.conn()).await?,
            sample: page.rows,
        })
    }
}
