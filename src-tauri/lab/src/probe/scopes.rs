//! Whether the server demands the scopes that it names, and says so in the way that clients act on.

use anteroom_core::explain::Reason;
use anteroom_core::scope::Scopes;
use anteroom_store::Result;
use reqwest::StatusCode;
use reqwest::header::WWW_AUTHENTICATE;

use super::Probe;
use super::gates::Gate;
use super::good_token::GoodToken;
use super::refusals::{Answer, BadRequest};
use crate::agent::Reply;

const FORBIDDEN: &[StatusCode] = &[StatusCode::FORBIDDEN];
/// A server may hold a token with no scope claim to be invalid.
const DENIED: &[StatusCode] = &[StatusCode::FORBIDDEN, StatusCode::UNAUTHORIZED];

impl Probe<'_> {
    pub(super) async fn check_scope_enforcement(&mut self, good: &GoodToken) -> Result<()> {
        let written = match &good.written {
            Ok(written) => written,
            Err(why) => {
                self.skip("scopes", why);
                return Ok(());
            }
        };
        let engine = &self.agent.lab.engine;
        let (keys, profile) =
            (engine.keyring.keys().await?, engine.policies.current().settings.token_profile);
        let held = written.scopes()?;
        let needed = held.permissions();
        let identity = held.filter(|scope| !needed.has(scope));
        let sealed = |scopes: &Scopes| written.clone().with_scopes(scopes, profile).seal(&keys);
        let instead = |scopes: Scopes| sealed(&identity.union(&scopes));
        let bad = |name, what: &str| {
            BadRequest::new(name, what, Reason::ProbeScopeUnchecked).answered(FORBIDDEN)
        };
        // A server may let any valid token shake hands.
        let mut gates = self.gates.guarded.clone();
        gates.retain(|&gate| gate != Gate::Initialize);

        let other = bad("scopes.other", &format!("a token without {needed}"))
            .tokens([instead(Scopes::from_iter(["probe:unrelated"]))?]);
        match self.attempt(&other, &gates).await {
            // Anteroom's own routes are known to demand their scopes tool by tool.
            Answer::Taken(_)
                if self.challenged.permissions().is_empty() || self.is_anteroom(&self.url) =>
            {
                self.skip("scopes", "Listing tools needs no scope, and the probe calls no tool.");
                return Ok(());
            }
            answer @ (Answer::Taken(_) | Answer::Inconclusive(_)) => {
                self.record(&other, answer);
                return Ok(());
            }
            Answer::Refused(reply) => {
                self.record(&other, Answer::Refused(reply.clone()));
                self.check_scope_challenge(&reply);
            }
            answer => self.record(&other, answer),
        }

        let respelled = |spell: fn(&str) -> String| {
            instead(needed.iter().map(spell).collect::<Vec<_>>().iter().collect())
        };
        let none = bad("scopes.none", "a token with no scope at all")
            .tokens([sealed(&Scopes::default())?]);
        let alike =
            bad("scopes.alike", "a token whose scopes only contain the names that it needs")
                .tokens([
                    respelled(|scope| format!("{scope}-not"))?,
                    respelled(|scope| format!("not-{scope}"))?,
                ]);
        for request in [none, alike].map(|request| request.answered(DENIED)) {
            let answer = self.attempt(&request, &gates).await;
            self.record(&request, answer);
        }

        // One scope may imply another, so it is enough that one of them cannot be left out.
        if self.challenged.permissions().iter().count() > 1 {
            let mut last = None;
            for missing in needed.iter() {
                let request =
                    bad("scopes.partial", "a token that lacks one of the scopes that it names")
                        .answered(DENIED)
                        .tokens([instead(needed.filter(|scope| scope != missing))?]);
                let answer = self.attempt(&request, &gates).await;
                if !matches!(last.insert((request, answer)), (_, Answer::Taken(_))) {
                    break;
                }
            }
            if let Some((request, answer)) = last {
                self.record(&request, answer);
            }
        }
        Ok(())
    }

    fn check_scope_challenge(&mut self, reply: &Reply) {
        let (name, challenge) = ("scopes.challenge", reply.challenge().unwrap_or_default());
        let lack = if challenge.get("error").is_none_or(|error| error != "insufficient_scope") {
            "The 403 has no Bearer challenge that says insufficient_scope."
        } else if !challenge.contains_key("scope") {
            "The 403 does not name the scopes to ask for."
        } else {
            return self
                .findings
                .pass(name, "The 403 says insufficient_scope, and names the scopes");
        };
        self.warn(
            name,
            Reason::ProbeScopeStatus.because(lack).sent(reply.header(WWW_AUTHENTICATE)),
        );
    }
}
