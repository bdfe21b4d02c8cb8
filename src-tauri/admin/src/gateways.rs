//! Gateways: MCP servers that Anteroom protects.

use anteroom_core::explain::Checks;
use anteroom_core::gateway::Gateway;
use anteroom_core::policy::Policy;
use anteroom_core::scope;
use anteroom_store::{ErrorCode, Result};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::operator::{Operator, not_found};

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema, TS)]
pub struct GatewayRow {
    #[serde(flatten)]
    pub gateway: Gateway,
    /// The URL to give to MCP clients.
    pub resource: String,
    /// Warns of scopes that the catalogue does not have.
    pub checks: Checks,
}

pub(super) fn row(gateway: Gateway, policy: &Policy) -> GatewayRow {
    let named = gateway.tools.values().fold(gateway.scope.clone(), |all, more| all.union(more));
    let mut checks = Checks::default();
    scope::check_known(&named, policy, &mut checks);
    GatewayRow { resource: policy.issuer.url(&gateway.path()), gateway, checks }
}

impl Operator {
    pub async fn list_gateways(&self) -> Result<Vec<GatewayRow>> {
        let gateways = self.store.read().await?.gateways().await?;
        let policy = self.policies.current();
        Ok(gateways.into_iter().map(|gateway| row(gateway, &policy)).collect())
    }

    pub async fn add_gateway(&self, gateway: Gateway) -> Result<GatewayRow> {
        self.save_gateway(gateway, false).await
    }

    pub async fn edit_gateway(&self, gateway: Gateway) -> Result<GatewayRow> {
        self.save_gateway(gateway, true).await
    }

    async fn save_gateway(&self, gateway: Gateway, should_exist: bool) -> Result<GatewayRow> {
        let gateway = gateway.checked().map_err(|(_, problem)| ErrorCode::Invalid.with(problem))?;
        let name = &gateway.name;
        let _changing = self.lock_changes().await?;
        let mut tx = self.store.write().await?;
        match (tx.gateway(name).await?, should_exist) {
            (None, true) => return Err(not_found("gateway", name)),
            (Some(_), false) => {
                return Err(ErrorCode::Conflict.with(format!(
                    "There is a gateway {name} already. Change it with: anteroom gateway edit {name}"
                )));
            }
            _ => tx.save_gateway(self.author(), &gateway).await?,
        }
        tx.commit().await.map(|()| row(gateway, &self.policies.current()))
    }

    pub async fn remove_gateway(&self, name: String) -> Result<()> {
        let _changing = self.lock_changes().await?;
        let mut tx = self.store.write().await?;
        let gateway = tx.gateway(&name).await?.ok_or_else(|| not_found("gateway", &name))?;
        tx.remove_gateway(self.author(), &gateway).await?;
        tx.commit().await
    }
}
