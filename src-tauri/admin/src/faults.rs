//! Switching faults on and off.

use std::time::Duration;

use anteroom_core::cimd::ClientIdUrl;
use anteroom_core::fault::Fault;
use anteroom_core::time::show_span;
use anteroom_engine::faults::{ActiveFault, FaultDescription};
use anteroom_store::{ErrorCode, Result};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::clients::find_client;
use crate::operator::{Operator, parse_span};

const USUAL_DELAY: Duration = Duration::from_secs(5);
const LONGEST_DELAY: Duration = Duration::from_mins(10);

#[derive(Debug, Clone, Default, Serialize, Deserialize, JsonSchema, TS)]
#[serde(default, deny_unknown_fields)]
#[ts(optional_fields)]
pub struct FaultLimits {
    /// How many requests it strikes before it ends by itself.
    pub times: Option<u32>,
    pub client_id: Option<String>,
    /// For `token-slow`: a span such as `20s`. 5 seconds if absent.
    pub delay: Option<String>,
}

impl Operator {
    pub async fn describe_faults(&self) -> Result<Vec<FaultDescription>> {
        Ok(Fault::ALL.iter().map(|&fault| fault.into()).collect())
    }

    pub async fn list_faults(&self) -> Result<Vec<ActiveFault>> {
        Ok(self.faults.list())
    }

    pub async fn add_fault(&self, name: Fault, limits: FaultLimits) -> Result<ActiveFault> {
        let invalid = |message: String| Err(ErrorCode::Invalid.with(message));
        self.require_server("Faults are never stored, and the server is not running").await?;
        let FaultLimits { times, client_id, delay } = limits;
        if times == Some(0) {
            return invalid("A fault that strikes 0 times would do nothing.".into());
        }

        let client_id = client_id.map(|id| id.trim().to_owned()).filter(|id| !id.is_empty());
        match &client_id {
            Some(_) if !name.can_single_out() => {
                return invalid(format!(
                    "{name} cannot be limited to one client: it strikes before a client has named itself."
                ));
            }
            // A CIMD client need not have been seen yet.
            Some(id) if !ClientIdUrl::is_meant(id) => {
                find_client(&mut self.store.read().await?, id).await?;
            }
            _ => {}
        }

        let delay = delay.filter(|text| !text.trim().is_empty());
        let delay =
            match (name.has_delay(), delay.map(|text| parse_span("delay", &text)).transpose()?) {
                (true, Some(delay)) if delay > LONGEST_DELAY => {
                    return invalid(format!("The delay is {} at most.", show_span(LONGEST_DELAY)));
                }
                (true, delay) => Some(delay.unwrap_or(USUAL_DELAY).as_secs()),
                (_, None) => None,
                (_, Some(_)) => {
                    return invalid(format!(
                        "Only {} and {} have a delay.",
                        Fault::TokenSlow,
                        Fault::JwksSlow
                    ));
                }
            };

        let fault = ActiveFault {
            client_id,
            remaining: times,
            delay_seconds: delay,
            ..ActiveFault::new(name)
        };
        self.faults.change(|active| active.add(fault.clone())).await?;

        Ok(fault)
    }

    pub async fn clear_faults(&self, name: Option<Fault>) -> Result<u64> {
        Ok(self.faults.change(|active| active.clear(name)).await? as u64)
    }
}
