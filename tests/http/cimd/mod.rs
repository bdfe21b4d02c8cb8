//! Client ID Metadata Documents.

mod addresses;
mod cache;
mod documents;
mod fetching;
mod local;
mod logos;
mod operators;
mod snapshots;
