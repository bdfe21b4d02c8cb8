//! Secrets: making and comparing them, and keeping the ones that have to be read back.

mod keychain;
pub(crate) mod password;
mod token;
mod vault;

pub(crate) use token::{Hash, Secret, ordered_id, random_id};
pub(crate) use vault::Vault;
