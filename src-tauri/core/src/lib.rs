//! Anteroom's rules. Nothing here does I/O, reads a clock or awaits: time and policy are
//! parameters, and each rule leaves its verdict in a [`Checks`](explain::Checks) list.

pub mod address;
pub mod cimd;
pub mod client;
pub mod config;
pub mod explain;
pub mod fault;
pub mod gateway;
pub mod hosts;
pub mod issuer;
pub mod json;
pub mod jwt;
pub mod limits;
pub mod mcp;
pub mod origin;
pub mod paths;
pub mod policy;
pub mod proxy;
pub mod redirect;
pub mod request;
pub mod resource;
pub mod scope;
pub mod settings;
pub mod shell;
mod slip;
pub mod text;
pub mod time;
mod words;
