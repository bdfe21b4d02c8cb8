//! Client ID Metadata Documents.

mod addresses;
mod cache;
mod documents;
mod fetching;
mod local;
mod logos;
mod offline;
mod operators;
mod pins;
mod proxy;
mod snapshots;
