//! A registry's first start.

use std::path::Path;
use std::sync::Arc;

use anteroom_core::mcp;
use anteroom_core::scope::{ScopeEntry, Tier};
use anteroom_core::time::Timestamp;
use anteroom_engine::context::Policies;
use anteroom_store::secret::{Secret, VaultEntry};
use anteroom_store::sqlite::DATABASE_FILE;
use anteroom_store::tables::{Actor, Author, User, UserRecord};
use anteroom_store::vault::{SecretsPlace, Vault};
use anteroom_store::{Error, ErrorCode, Result, Store};

/// Fails if the database is lost. It would pass for a new folder, whose keys would replace the old.
pub fn check_not_lost(folder: &Path) -> Result<()> {
    let has_database = folder.join(DATABASE_FILE).metadata().is_ok_and(|file| file.len() > 0);
    if has_database || !folder.join(Vault::FILE).exists() {
        return Ok(());
    }
    Err(ErrorCode::Storage.with(
        "The database (anteroom.db in the data folder) is empty or missing, but its secrets.json is there. Run anteroom restore with a backup, or delete secrets.json too to start afresh.",
    ))
}

/// A new registry also gets its id, its users and its scopes here: all at once, or not at all.
pub async fn open_vault(store: &Arc<Store>, policies: &Policies, now: Timestamp) -> Result<Vault> {
    let open = |place| Vault::open(store.clone(), place, store.id().clone());
    let stored_place = async || store.read().await?.meta("secrets").await;
    // Of the nodes that start at once, one sets the registry up. The others check their key by it.
    let (_changing, stored) = match stored_place().await? {
        None => (Some(store.lock_changes().await?), stored_place().await?),
        stored => (None, stored),
    };
    if let Some(place) = stored {
        let vault = open(place.parse().map_err(Error::internal)?);
        if store.team().is_some() {
            vault.get(&VaultEntry::refresh_key()).await?;
        }
        return Ok(vault);
    }

    let place = match store.path() {
        Some(_) => Vault::choose(policies.current().settings.secrets).await,
        None if store.team().is_some() => SecretsPlace::Database,
        None => SecretsPlace::Memory,
    };
    let vault = open(place);
    vault.put(&VaultEntry::refresh_key(), Some(&Secret::generate(""))).await.map_err(|mut error| {
        if error.code == ErrorCode::Keychain {
            error.message += " To keep this new data folder's secrets in a file instead, set ANTEROOM_SECRETS=file.";
        }
        error
    })?;

    let author = Author { actor: Actor::Server("setup"), at: now };
    let mut tx = store.write().await?;
    tx.set_meta("folder_id", &store.id().to_string()).await?;
    tx.set_meta("secrets", place.as_str()).await?;
    for (id, name) in [("alice", "Alice"), ("bob", "Bob")] {
        let email = format!("{id}@example.com");
        let user = User::new(id.into(), name.into(), email, now);
        tx.save_user(author, None, &UserRecord { user, password: None }).await?;
    }
    for (name, tier, description) in [
        (mcp::READ, Tier::Read, "Use tools that only read"),
        (mcp::WRITE, Tier::Write, "Use tools that change things"),
        (mcp::ADMIN, Tier::Privileged, "Use tools that administer the server"),
    ] {
        let entry = ScopeEntry { name: name.into(), tier, description: description.into() };
        tx.store_scope(author, name, None, Some(&entry)).await?;
    }
    tx.commit().await?;
    policies.reload().await.map(|()| vault)
}
