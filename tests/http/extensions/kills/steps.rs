//! What clients and operators do under the kills, and what has to hold afterwards. A step makes
//! what it uses, so that steps can run beside each other.

use super::Question::{Call, Registration, Token};
use super::*;

#[derive(Clone, Copy)]
pub enum Step {
    Register,
    Unregister,
    Authorize,
    Redeem,
    Refresh,
    RevokeGrant,
    Assert,
    RevokeToken,
    ApproveDevice,
    RedeemDevice,
    RedeemIdJag,
    Exchange,
    Disable,
}

#[rustfmt::skip]
pub const STEPS: [Step; 13] = {
    use Step::*;
    [Register, Unregister, Authorize, Redeem, Refresh, RevokeGrant, Assert, RevokeToken,
     ApproveDevice, RedeemDevice, RedeemIdJag, Exchange, Disable]
};

/// The clients and issuers that all rounds share.
pub struct Cast {
    public: App,
    confidential: App,
    asserting: (App, Signer),
    enterprise: Issuer,
    platform: Issuer,
}

fn works(tokens: &Reply) -> Fact {
    Fact(Call(tokens["access_token"].into()), OK)
}

fn is_revoked(tokens: &Reply) -> Fact {
    Fact(Call(tokens["access_token"].into()), "token.revoked")
}

fn refreshing(tokens: &Reply) -> Value {
    json!({"grant_type": "refresh_token", "refresh_token": &tokens["refresh_token"]})
}

async fn new_code(app: &App) -> Value {
    json!({"grant_type": "authorization_code", "code": app.code().await, "code_verifier": VERIFIER})
}

async fn approved_device(app: &App) -> Value {
    let started = device::start(app, USUAL).await.ok();
    device::approve(&app.server, &started).await.ok();
    json!({"grant_type": DEVICE, "device_code": &started["device_code"]})
}

/// Uses something that works once.
async fn spend(app: &App, params: Value, replayed: &'static str) -> Vec<Fact> {
    let tokens = app.post("/token", params.clone()).await.ok();
    vec![works(&tokens), Fact(Token(app.clone(), params), replayed)]
}

impl Cast {
    pub async fn new(server: &Driver) -> Self {
        let key = Signer::es256();
        let asserting = json!({
            "grant_types": ["client_credentials"],
            "token_endpoint_auth_method": "private_key_jwt",
            "jwks": key.jwks(),
        });
        let grants = ["client_credentials", JWT_BEARER, EXCHANGE];
        Self {
            public: server
                .dcr(json!({"grant_types": ["authorization_code", "refresh_token", DEVICE]}))
                .await,
            confidential: server.user_defined(json!({"grant_types": grants})).await,
            asserting: (server.user_defined(asserting).await, key),
            enterprise: Issuer::trusted(server, json!({"purpose": "id-jag"})).await,
            platform: workload::platform(server, USUAL).await,
        }
    }

    /// The facts are in the order in which to check them, since a replay ends its grant.
    pub async fn take(&self, step: Step, server: &Driver) -> Vec<Fact> {
        let (public, confidential) = (self.public.at(server), self.confidential.at(server));
        let token = |params, verdict| Fact(Token(public.clone(), params), verdict);
        match step {
            Step::Register => vec![Fact(Registration(server.dcr(USUAL).await), OK)],
            Step::Unregister => {
                let app = server.dcr(USUAL).await;
                app.manage("DELETE", USUAL).await.ok();
                vec![Fact(Registration(app), "registration.access_token")]
            }
            Step::Authorize => vec![token(new_code(&public).await, OK)],
            Step::Redeem => spend(&public, new_code(&public).await, "code.replayed").await,
            Step::Refresh => {
                let first = public.tokens().await;
                let second = public.refresh(&first, USUAL).await.ok();
                vec![
                    works(&second),
                    token(refreshing(&second), OK),
                    token(refreshing(&first), "refresh_token.replayed"),
                ]
            }
            Step::RevokeGrant => {
                let tokens = public.tokens().await;
                public.revoke(&tokens["refresh_token"]).await.ok();
                vec![is_revoked(&tokens), token(refreshing(&tokens), "refresh_token.unknown")]
            }
            Step::Assert => {
                let (app, key) = (self.asserting.0.at(server), &self.asserting.1);
                let grant = json!({"grant_type": "client_credentials"});
                spend(&app, merged(grant, app.assertion(key, USUAL, USUAL)), "assertion.replayed")
                    .await
            }
            Step::RevokeToken => {
                let tokens = confidential.client_credentials(USUAL).await.ok();
                confidential.revoke(&tokens["access_token"]).await.ok();
                vec![is_revoked(&tokens)]
            }
            Step::ApproveDevice => vec![token(approved_device(&public).await, OK)],
            Step::RedeemDevice => {
                spend(&public, approved_device(&public).await, "device.unknown").await
            }
            Step::RedeemIdJag => {
                let grant = id_jag::grant(&self.enterprise, &confidential, json!({"sub": "alice"}));
                let params = json!({"grant_type": JWT_BEARER, "assertion": grant});
                spend(&confidential, params, "grant.replayed").await
            }
            Step::Exchange => {
                let job = workload::present(server, &self.platform, USUAL, USUAL).await.ok();
                let here = json!({"resource": server.url("/mcp")});
                let exchanged = exchange::exchange(&confidential, &job, here).await.ok();
                vec![works(&job), works(&exchanged)]
            }
            Step::Disable => {
                let machine = server.machine().await;
                let tokens = machine.client_credentials(USUAL).await.ok();
                server.change(&machine.id, "disable").await;
                vec![is_revoked(&tokens)]
            }
        }
    }
}
