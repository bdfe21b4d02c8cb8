//! Anteroom's rules. Nothing here does I/O, reads a clock or awaits: time and policy are
//! parameters, and each rule leaves its verdict in a [`Checks`](explain::Checks) list.
//!
//! Each folder imports only from those before it: `text`, `values`, `settings`, `explain`,
//! `policy`, `client`, `cimd`, `request`, `mcp`, `config`.

pub mod cimd;
pub mod client;
pub mod config;
pub mod explain;
pub mod mcp;
pub mod policy;
pub mod request;
pub mod settings;
pub mod text;
mod values;

// These are the paths that other crates use. Code in this crate names an item's folder instead.
pub use values::{
    claims, fault, hosts, issuer, jwt, limits, origin, paths, profile, proxy, shell, time, trust,
};

pub mod address {
    pub use crate::cimd::address::permit;
    pub use crate::values::address::*;
}
pub mod gateway {
    pub use crate::mcp::gateway::*;
}
pub mod json {
    pub use crate::explain::parse::object;
    pub use crate::text::json::*;
}
pub mod redirect {
    pub use crate::client::redirect::*;
    pub use crate::request::redirect_uri::choose;
}
pub mod resource {
    pub use crate::request::resource::{audiences, narrowed, parse_distinct, requested};
    pub use crate::values::Resource;
}
pub mod scope {
    pub use crate::client::scope_policy::*;
    pub use crate::client::scope_remedy::check_known;
    pub use crate::values::Scopes;
    pub use crate::values::catalogue::*;
}
