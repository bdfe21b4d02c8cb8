//! Gateways: MCP servers that Anteroom protects.

use anteroom_core::policy::Policy;
use anteroom_core::scope;

use super::{Operator, not_found};
use crate::types::*;
use crate::{ErrorCode, Result};

pub(super) fn row(gateway: Gateway, policy: &Policy) -> GatewayRow {
    let named = gateway.tools.values().fold(gateway.scope.clone(), |all, more| all.union(more));
    let mut checks = Checks::default();
    scope::check_known(&named, policy, &mut checks);
    GatewayRow { resource: policy.issuer.url(&gateway.path()), gateway, checks }
}

impl Operator {
    pub async fn list_gateways(&self) -> Result<Vec<GatewayRow>> {
        let (gateways, policy) =
            (self.app.store.read().await?.gateways().await?, self.app.policy());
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
        let _changing = self.app.changing.lock().await;
        let mut tx = self.app.store.write().await?;
        match (tx.gateway(name).await?, should_exist) {
            (None, true) => return Err(not_found("gateway", name)),
            (Some(_), false) => {
                return Err(ErrorCode::Conflict.with(format!(
                    "There is a gateway {name} already. Change it with: anteroom gateway edit {name}"
                )));
            }
            _ => tx.save_gateway(self.author(), &gateway).await?,
        }
        tx.commit().await.map(|()| row(gateway, &self.app.policy()))
    }

    pub async fn remove_gateway(&self, name: String) -> Result<()> {
        let _changing = self.app.changing.lock().await;
        let mut tx = self.app.store.write().await?;
        let gateway = tx.gateway(&name).await?.ok_or_else(|| not_found("gateway", &name))?;
        tx.remove_gateway(self.author(), &gateway).await?;
        tx.commit().await
    }
}
