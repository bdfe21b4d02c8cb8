//! A data folder's first start, and the checks on settings that need more than their text.

use std::path::Path;

use anteroom_core::scope::{ScopeEntry, Tier};
use anteroom_core::settings::{SecretsChoice, Setting, Settings};
use anteroom_core::time::Timestamp;

use crate::app::App;
use crate::keys::REFRESH_KEY_ENTRY;
use crate::secrets::{Secret, Vault, random_id};
use crate::store::{self, Actor, Author, Store, UserRecord};
use crate::types::{SecretsPlace, User};
use crate::{Error, ErrorCode, Result, mcp, tls};

/// Otherwise a lost database would pass for a new folder, whose keys would replace the old ones.
pub(crate) fn check_not_lost(folder: &Path) -> Result<()> {
    let has_database = folder.join(store::FILE).metadata().is_ok_and(|file| file.len() > 0);
    if has_database || !folder.join(Vault::FILE).exists() {
        return Ok(());
    }
    Err(ErrorCode::Storage.with(
        "The database (anteroom.db in the data folder) is empty or missing, but its secrets.json is there. Run anteroom restore with a backup, or delete secrets.json too to start afresh.",
    ))
}

/// The folder's id and vault. A new folder gets them, its users and its scopes all at once or not
/// at all.
pub(crate) async fn open_folder(
    store: &Store,
    folder: Option<&Path>,
    settings: &Settings,
    now: Timestamp,
) -> Result<(String, Vault)> {
    let mut db = store.read().await?;
    if let Some((id, place)) = Option::zip(db.meta("folder_id").await?, db.meta("secrets").await?) {
        let vault = Vault::open(place.parse().map_err(Error::internal)?, folder, &id);
        return Ok((id, vault));
    }
    drop(db);

    let place = match folder {
        Some(_) => Vault::choose(settings.secrets).await,
        None => SecretsPlace::Memory,
    };
    let id = random_id();
    let vault = Vault::open(place, folder, &id);
    vault.put(REFRESH_KEY_ENTRY, Some(&Secret::generate(""))).await.map_err(|mut error| {
        if error.code == ErrorCode::Keychain {
            error.message += " To keep this new data folder's secrets in a file instead, set ANTEROOM_SECRETS=file.";
        }
        error
    })?;

    let author = Author { actor: Actor::Server("setup"), at: now };
    let mut tx = store.write().await?;
    tx.set_meta("folder_id", &id).await?;
    tx.set_meta("secrets", place.as_str()).await?;
    for (id, name) in [("alice", "Alice"), ("bob", "Bob")] {
        let email = format!("{id}@example.com");
        let user =
            User { id: id.into(), name: name.into(), email, has_password: false, created_at: now };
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
    Ok((id, vault))
}

pub(crate) fn check_settings(app: &App, settings: &Settings) -> Result<()> {
    tls::extra_roots(settings)?;
    tls::own_certificate(settings)?;

    let exposure =
        settings.exposure().filter(|_| app.auto_approve && !settings.insecure_open_sign_in);
    if let Some(cause) = exposure {
        return Err(ErrorCode::BadSetting.with(format!(
            "--auto-approve is refused while the server is exposed, and {cause}. For a throwaway server, set {}=true.",
            Setting::InsecureOpenSignIn
        )));
    }

    match (settings.secrets, app.vault.place()) {
        (SecretsChoice::File, kept @ SecretsPlace::Keychain) | (SecretsChoice::Keychain, kept @ SecretsPlace::File) => {
            Err(ErrorCode::BadSetting.with(format!(
                "{} cannot be '{}': this data folder was made with '{kept}', and its secrets are there. Unset it, or use a new folder.",
                Setting::Secrets, settings.secrets
            )))
        }
        _ => Ok(()),
    }
}
