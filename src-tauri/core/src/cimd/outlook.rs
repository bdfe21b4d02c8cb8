//! What a sign-in would refuse or drop, although the document itself is accepted.

use url::Url;

use super::target;
use crate::client::{Client, scope_policy};
use crate::explain::{Checks, Reason, Refusal, Verdict};
use crate::policy::Policy;

/// Runs the sign-in's own checks, as far as they need no request and no fetch.
pub fn warn(client: &Client, policy: &Policy, checks: &mut Checks) {
    if let Err(why) = client.check_refreshable() {
        checks.warn(why);
    }
    warn_of_scopes(client, policy, checks);

    let settings = &policy.settings;
    let fetched = [
        ("client_id", (!client.local).then_some(&client.id)),
        ("jwks_uri", client.metadata.jwks_uri.as_ref().filter(|_| client.takes_assertions())),
        ("logo_uri", client.metadata.logo_uri.as_ref()),
    ];
    for (member, uri) in fetched {
        let Some(url) = uri.and_then(|uri| Url::parse(uri).ok()) else { continue };
        if let Err(why) = target::check(&url, settings, settings.exposure().is_some()) {
            checks.warn(why.at(format!("$.{member}")));
        }
    }
}

fn warn_of_scopes(client: &Client, policy: &Policy, checks: &mut Checks) {
    let own = client.metadata.scope.clone().unwrap_or_default();
    let mut found = Checks::default();
    let finding = match scope_policy::decide(client, &own, policy, &mut found) {
        Err(refusal) => Some(refusal.after("A sign-in with the document's own scope would end in invalid_scope.")),
        Ok(decision) if decision.granted.permissions().is_empty() && !own.is_empty() => Some(
            Reason::ScopeEmpty
                .because("The document's scope has no permission scope, so a sign-in that asks for one would end in invalid_scope.")
                .fix("Add the MCP server's scopes to the document's scope, or leave scope out."),
        ),
        Ok(_) => found.with(Verdict::Warned).next().cloned().map(Refusal::from),
    };
    if let Some(finding) = finding {
        checks.warn(finding.at("$.scope"));
    }
}
