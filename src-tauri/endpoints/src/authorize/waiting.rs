//! Requests that wait for their user, and that anyone may add.

use std::time::Duration;

use anteroom_core::client::Client;
use anteroom_core::explain::{Reason, Refusal};
use anteroom_core::json;
use anteroom_core::request::Params;
use anteroom_engine::context::RequestError;
use anteroom_engine::transient::{Held, Throttle, Transient};
use governor::Quota;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::http::Call;

const HELD_BYTES: u32 = 16 * 1024 * 1024;
/// Per minute and address, on an exposed server.
const ADDED_BY_ONE_CALLER: u32 = 60;
/// A request counts once for each so many bytes, so that a few large ones push out no others.
const USUAL_BYTES: usize = 8 * 1024;
/// About what a request holds beside its parameters and its client.
const OVERHEAD_BYTES: usize = 2048;
/// About what each scope or JSON value holds, however short its text.
const ITEM_BYTES: usize = 256;

/// About how much memory it takes to hold this request.
pub(super) fn weight(params: &Params, client: &Client) -> usize {
    let sent: usize = params.iter().map(|(name, value)| name.len() + value.len()).sum();
    let scopes =
        params.all("scope").iter().map(|scope| scope.split_whitespace().count()).sum::<usize>();
    let items = scopes + client.metadata.jwks.as_ref().map_or(0, json::count);
    OVERHEAD_BYTES + 3 * (sent + json::size(client)) + ITEM_BYTES * items
}

pub(super) fn too_many(description: &str, wait: Duration) -> Refusal {
    Reason::RequestRateLimited.because(description).retry_after(wait)
}

pub(super) struct Waiting<T> {
    pub requests: Held<T>,
    throttle: Throttle,
}

impl<T: Clone + Serialize + DeserializeOwned + Send + Sync + 'static> Waiting<T> {
    pub fn new(transient: &Transient, kind: &'static str) -> Self {
        Self {
            requests: Held::new(transient, kind, HELD_BYTES),
            throttle: Throttle::new(transient, kind),
        }
    }

    pub async fn admit(&self, call: &Call, bytes: usize) -> Result<(), RequestError> {
        let limit = if call.exposed { ADDED_BY_ONE_CALLER } else { return Ok(()) };
        for _ in 0..bytes.div_ceil(USUAL_BYTES) {
            self.throttle.admit(&call.network(), Quota::per_minute, limit).await?.map_err(
                |wait| {
                    too_many("This address has begun too many sign-ins.", wait)
                        .expected(format!("{limit} a minute at most"))
                },
            )?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use anteroom_core::client::{ClientKind, Metadata};

    use super::*;

    #[test]
    fn a_request_weighs_more_for_each_name_value_scope_and_key() {
        let weigh = |query: &str, jwks| {
            let metadata = Metadata { jwks, ..Metadata::default() };
            let client = Client::new("app".into(), ClientKind::Dcr, metadata);
            weight(&Params::parse(query.as_bytes()).unwrap(), &client)
        };
        let (plain, long) = (weigh("a=a", None), "a".repeat(1000));
        for heavier in [
            weigh(&format!("{long}=a"), None),
            weigh(&format!("a={long}"), None),
            weigh("scope=a+b+c+d+e+f+g+h", None),
            weigh("a=a", Some(serde_json::json!({"keys": [0, 0, 0, 0, 0, 0]}))),
        ] {
            assert!(heavier > plain + 2000, "{heavier}");
        }
    }
}
