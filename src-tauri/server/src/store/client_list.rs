//! Searching, paging and selecting clients.

use super::clients::record;
use super::sql::{Columns, Listing, Sql, and, and_search, read_all};
use super::{ClientRecord, Db};
use crate::Result;
use crate::types::{ClientQuery, ClientRow, ClientSort, Page, Selection, SelectionPreview};

fn filter(sql: &mut Sql, query: &ClientQuery) {
    // The `+` keeps SQLite on the index that gives the order, which holds `kind` as well.
    and(sql, "+kind = ", query.kind.map(|kind| kind.as_str()));
    and(sql, "status = ", query.status.map(|status| status.as_str()));
    and(sql, "(last_used_at = 0) = ", query.unused);
    and(sql, "lookalike = ", query.group.as_deref());
    and_search(sql, query.search.as_deref());
}

fn select(sql: &mut Sql, selection: &Selection) {
    match selection {
        Selection::Matching(query) => filter(sql, query),
        Selection::Listed { ids, groups } => {
            for (opening, values) in [(" AND (id IN (", ids), (") OR lookalike IN (", groups)] {
                let mut list = sql.push(opening).separated(", ");
                list.push("NULL");
                for value in values {
                    list.push_bind(value);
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
        let conditions = |sql: &mut Sql| {
            and(sql, "leads_group = ", grouped.then_some(true));
            filter(sql, query);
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
        select(&mut sql, selection);
        read_all(sql.build().fetch_all(self.conn()).await?, record)
    }

    pub async fn preview_selection(&mut self, selection: &Selection) -> Result<SelectionPreview> {
        let first_ten = listing(&ClientQuery { limit: Some(10), ..Default::default() });
        let page = self.page(first_ten, |sql| select(sql, selection), row).await?;

        let mut used = Sql::new("SELECT COUNT(*) FROM clients WHERE last_used_at > 0");
        select(&mut used, selection);
        let mut grants = Sql::new(
            "SELECT COUNT(*) FROM grants WHERE last_used_at IS NOT NULL
             AND client_id IN (SELECT id FROM clients WHERE TRUE",
        );
        select(&mut grants, selection);
        Ok(SelectionPreview {
            clients: page.total,
            used: used.build_query_scalar().fetch_one(self.conn()).await?,
            grants: grants.push(")").build_query_scalar().fetch_one(self.conn()).await?,
            sample: page.rows,
        })
    }
}
