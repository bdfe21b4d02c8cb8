//! Whether a server that has once taken a token goes on taking it after it expires (RFC 7662 §4).

use std::time::Duration;

use anteroom_core::explain::Reason;
use anteroom_store::Result;
use anteroom_store::secret::random_id;
use serde_json::json;
use tokio::time::Instant;

use super::Probe;
use super::conversation::Credentials;
use super::good_token::GoodToken;
use super::refusals::BadRequest;

const NAME: &str = "refuses.expired_since_use";
const LIFETIME_SECONDS: u8 = 2;

/// Two tokens that expire together, of which the server has seen one.
pub(super) struct Lapsing {
    used: String,
    unused: String,
    expired_by: Instant,
}

impl Probe<'_> {
    /// It comes early, so that the other checks fill the wait. The error is why it cannot be done.
    pub(super) async fn use_lapsing_token(
        &self,
        good: &GoodToken,
    ) -> Result<Result<Lapsing, &'static str>> {
        let written = match &good.written {
            _ if self.is_anteroom(&self.url) => {
                return Ok(Err(
                    "Anteroom's own routes cache no verdict, so the probe does not wait for a token to expire.",
                ));
            }
            Ok(written) => written.clone(),
            Err(why) => return Ok(Err(why)),
        };
        let engine = &self.agent.lab.engine;
        let keys = engine.keyring.keys().await?;
        let exp = engine.clock.now().seconds() + i64::from(LIFETIME_SECONDS);
        // A server that counts whole seconds may take a token all through the second of its `exp`.
        let expired_by = Instant::now() + Duration::from_secs((LIFETIME_SECONDS + 1).into());
        let written = written.with_claim("exp", json!(exp));
        let seal = || written.clone().with_claim("jti", json!(random_id())).seal(&keys);
        let (used, unused) = (seal()?, seal()?);
        Ok(match self.list_tools(&Credentials::bearer(&used)).await {
            Ok(reply) if reply.is_admission() => Ok(Lapsing { used, unused, expired_by }),
            _ => Err("The server did not take a token that was about to expire."),
        })
    }

    pub(super) async fn check_lapse(&mut self, lapsing: Result<Lapsing, &'static str>) {
        let Lapsing { used, unused, expired_by } = match lapsing {
            Ok(lapsing) => lapsing,
            Err(why) => return self.skip(NAME, why),
        };
        tokio::time::sleep_until(expired_by).await;
        if self.list_tools(&Credentials::bearer(&unused)).await.is_ok_and(|it| it.is_admission()) {
            return self.skip(NAME, "The server allows more leeway than the probe waits for.");
        }
        let request = BadRequest::new(
            NAME,
            "a token that has expired since it last took it",
            Reason::ProbeExpiry,
        );
        self.expect_refusal(request.tokens([used])).await;
    }
}
