//! Users' passwords, hashed with PBKDF2 on a thread that may block.

use std::num::NonZeroU32;
use std::time::Duration;

use anteroom_store::secret::random_id;
use anteroom_store::{Error, Result};
use aws_lc_rs::pbkdf2::{self, PBKDF2_HMAC_SHA256};
use base64::prelude::{BASE64_STANDARD_NO_PAD, Engine};
use tokio::sync::Mutex;
use tokio::task::spawn_blocking;
use tokio::time::{Instant, sleep_until};

const SCHEME: &str = "pbkdf2-sha256";
const ITERATIONS: NonZeroU32 = NonZeroU32::new(600_000).unwrap();

pub async fn hash(password: String) -> Result<String> {
    let work = move || {
        let (salt, mut hash) = (random_id(), [0; 32]);
        let password = password.as_bytes();
        pbkdf2::derive(PBKDF2_HMAC_SHA256, ITERATIONS, salt.as_bytes(), password, &mut hash);
        format!("{SCHEME}${ITERATIONS}${salt}${}", BASE64_STANDARD_NO_PAD.encode(hash))
    };
    spawn_blocking(work).await.map_err(Error::internal)
}

/// Takes as long without a stored hash as with one, so that timing shows no user names. That time
/// is slept, or a flood of invented names would take the processor.
pub async fn verify(password: String, stored: Option<String>) -> Result<bool> {
    static LAST_TOOK: Mutex<Option<Duration>> = Mutex::const_new(None);

    let began = Instant::now();
    if let Some(stored) = stored {
        let is_right = matches(password, stored).await;
        *LAST_TOOK.lock().await = Some(began.elapsed());
        return is_right;
    }
    let took = match &mut *LAST_TOOK.lock().await {
        Some(took) => *took,
        unknown => hash(password).await.map(|_| *unknown.insert(began.elapsed()))?,
    };
    sleep_until(began + took).await;
    Ok(false)
}

async fn matches(password: String, stored: String) -> Result<bool> {
    let work = move || {
        let [SCHEME, iterations, salt, hash] = stored.split('$').collect::<Vec<_>>()[..] else {
            return None;
        };
        let iterations = iterations.parse().ok()?;
        let hash = BASE64_STANDARD_NO_PAD.decode(hash).ok()?;
        pbkdf2::verify(PBKDF2_HMAC_SHA256, iterations, salt.as_bytes(), password.as_bytes(), &hash)
            .ok()
    };
    Ok(spawn_blocking(work).await.map_err(Error::internal)?.is_some())
}
