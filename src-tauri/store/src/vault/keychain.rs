//! The OS keychain, through `keyring`'s store for each platform.

use std::collections::HashMap;
use std::time::Duration;

#[cfg(target_os = "macos")]
use apple_native_keyring_store::keychain::Store;
use keyring_core::Entry;
use keyring_core::api::CredentialStoreApi;
use tokio::sync::oneshot;
#[cfg(windows)]
use windows_native_keyring_store::Store;
#[cfg(not(any(target_os = "macos", windows)))]
use zbus_secret_service_keyring_store::Store;

use crate::error::{Error, ErrorCode, Result};

const SERVICE: &str = "anteroom";
/// Long enough to type a password into the keychain's own prompt.
const TIMEOUT: Duration = Duration::from_secs(60);

pub(super) async fn exists() -> bool {
    on_own_thread(|| Store::new().is_ok()).await.unwrap_or(true)
}

/// `None` only when the keychain says that it has no such entry.
pub(super) async fn get(name: String) -> Result<Option<Vec<u8>>> {
    with_entry(name, |entry| absent_is_none(entry.get_secret())).await
}

/// Stores bytes, because Windows keeps a password as UTF-16, which makes an RSA key too long.
pub(super) async fn set(name: String, secret: Vec<u8>) -> Result<()> {
    with_entry(name, move |entry| entry.set_secret(&secret)).await
}

pub(super) async fn delete(name: String) -> Result<()> {
    with_entry(name, |entry| absent_is_none(entry.delete_credential())).await.map(drop)
}

fn absent_is_none<T>(result: keyring_core::Result<T>) -> keyring_core::Result<Option<T>> {
    match result {
        Err(keyring_core::Error::NoEntry) => Ok(None),
        other => other.map(Some),
    }
}

/// Connects anew each time: `keyring`'s shared store would remember a failure for good, and a
/// retry has to work once the keychain is back.
async fn with_entry<T: Send + 'static>(
    name: String,
    operation: impl FnOnce(Entry) -> keyring_core::Result<T> + Send + 'static,
) -> Result<T> {
    let outcome = on_own_thread(move || {
        let store = Store::new().map_err(|cause| unusable("is not running. Start it", cause))?;
        // By default Windows takes an entry along to the user's other machines.
        let here_only = HashMap::from([("persistence", "Local")]);
        store
            .build(SERVICE, &name, cfg!(windows).then_some(&here_only))
            .and_then(operation)
            .map_err(|cause| match cause {
                keyring_core::Error::NoStorageAccess(_) => unusable("is locked. Unlock it", cause),
                _ => unusable("cannot be used. Unlock or restart it", cause),
            })
    });
    outcome.await.unwrap_or_else(|| {
        Err(ErrorCode::Keychain.with(
            "The OS keychain did not answer, and may be waiting for its password. Unlock it, then try again. Nothing was changed.",
        ))
    })
}

fn unusable(problem: &str, cause: keyring_core::Error) -> Error {
    ErrorCode::Keychain
        .with(format!("The OS keychain {problem}, then try again. Nothing was changed. ({cause})"))
}

/// A prompt can block for ever, and the runtime would wait for a thread of its own at exit.
async fn on_own_thread<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> Option<T> {
    let (done, outcome) = oneshot::channel();
    std::thread::spawn(move || done.send(work()).is_ok());
    tokio::time::timeout(TIMEOUT, outcome).await.ok()?.ok()
}
