//! What a client's requests show of its habits. A client's report card and the grader share these
//! rules. A broken MUST fails, and a broken SHOULD warns.

use std::time::Duration;

use anteroom_core::client::GrantType;
use anteroom_core::explain::{Check, Explanation, Reason, Refusal, Verdict};
use anteroom_core::request::dpop;
use anteroom_core::text;
use anteroom_engine::tokens::RefreshState;
use anteroom_store::tables::{Endpoint, Event};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::requests::{Request, speaks_stricter_revision};

const MOST_EVIDENCE: usize = 6;
/// Two registrations that look alike may be two machines.
const MANY_REGISTRATIONS: u64 = 3;
/// Refreshes that race each other arrive within this span.
const RACE: Duration = Duration::from_secs(5);

/// A verdict, with the requests that show it.
#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema, TS)]
pub struct Finding {
    #[serde(flatten)]
    pub check: Check,
    /// The first few, oldest first.
    pub evidence: Vec<Event>,
}

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema, TS)]
pub struct ReportCard {
    /// How many requests were read.
    pub requests: usize,
    /// The worst come first.
    pub findings: Vec<Finding>,
    /// The habits of which the requests show nothing either way.
    pub not_seen: Vec<String>,
}

impl Finding {
    pub fn passed(name: &str, summary: impl Into<String>) -> Self {
        let (name, summary) = (name.into(), summary.into());
        let check = Check { name, verdict: Verdict::Passed, summary, explanation: None };
        Self { check, evidence: Vec::new() }
    }

    pub fn broken(verdict: Verdict, why: Refusal) -> Self {
        let name = why.reason.as_str().trim_start_matches("grade.").into();
        let summary = why.description.clone();
        let check = Check { name, verdict, summary, explanation: Some(why.into()) };
        Self { check, evidence: Vec::new() }
    }

    /// The finding and its requests, as the terminal and JUnit show them.
    pub fn lines(&self) -> Vec<String> {
        let requests = self.evidence.iter().map(|Event { request, response, summary, .. }| {
            format!(
                "          request:  {} {} {} {summary}",
                request.method, request.path, response.status
            )
        });
        self.check.lines().into_iter().chain(requests).map(|line| text::visible(&line)).collect()
    }

    pub fn shown_by<'a>(self, events: impl IntoIterator<Item = &'a Event>) -> Self {
        Self { evidence: events.into_iter().take(MOST_EVIDENCE).cloned().collect(), ..self }
    }
}

/// One rule, and what the requests show of it.
struct Habit<'a> {
    /// What a client that keeps the rule does.
    kept: &'static str,
    had_occasion: bool,
    verdict: Verdict,
    broken: Refusal,
    evidence: Vec<&'a Event>,
}

impl ReportCard {
    /// `registrations` counts the registrations that look like this client's.
    pub fn of(events: &[Event], registrations: u64) -> Self {
        let (mut findings, mut not_seen) = (Vec::new(), Vec::new());
        if registrations >= MANY_REGISTRATIONS {
            let why = format!(
                "{registrations} registrations look like this one, so it probably registers on every start."
            );
            let finding = Finding::broken(Verdict::Warned, Reason::GradeRegistration.because(why));
            findings.push(finding.shown_by(events.iter().filter(|event| event.is_registration())));
        }
        let habits = signing_in(events).into_iter().chain(tokens(events)).chain(refreshing(events));
        for Habit { kept, had_occasion, verdict, broken, evidence } in habits {
            let finding = Finding::broken(verdict, broken);
            if !evidence.is_empty() {
                findings.push(finding.shown_by(evidence));
            } else if had_occasion {
                findings.push(Finding::passed(&finding.check.name, kept));
            } else {
                not_seen.push(kept.into());
            }
        }
        findings.sort_by_key(|finding| std::cmp::Reverse(finding.check.verdict));
        Self { requests: events.len(), findings, not_seen }
    }
}

fn those(events: &[Event], test: impl Fn(&Event) -> bool) -> Vec<&Event> {
    events.iter().filter(|event| test(event)).collect()
}

fn signing_in(events: &[Event]) -> [Habit<'_>; 8] {
    let authorizes = events.iter().any(Event::is_authorization);
    let names_resource = |event: &Event| {
        use GrantType::*;
        event.begins_sign_in()
            || matches!(
                event.grant_type(),
                Some(AuthorizationCode | RefreshToken | ClientCredentials)
            )
    };
    let unnamed = those(events, |it| names_resource(it) && it.parameter("resource").is_none());
    let places = [
        unnamed.iter().any(|it| it.begins_sign_in()).then_some("to sign in"),
        unnamed
            .iter()
            .any(|it| it.grant_type().is_some() && !it.is_refresh())
            .then_some("to get a token"),
        unnamed.iter().any(|it| it.is_refresh()).then_some("to refresh"),
    ];
    let places = text::join(places.into_iter().flatten(), ", or ");
    let lacks_pkce = |event: &Event| {
        let is_s256 = event.parameter("code_challenge_method") == Some("S256");
        event.is_authorization() && (!is_s256 || event.parameter("code_challenge").is_none())
            || event.reason.is_some_and(|reason| reason.topic() == "pkce")
    };
    let shows_secret = |event: &Event| {
        let has = |name| event.parameter(name).is_some();
        let hashed_state = event.parameter("state").map(dpop::hash);
        let is_verifier =
            hashed_state.is_some_and(|it| Some(&*it) == event.parameter("code_challenge"));
        event.endpoint == Endpoint::Authorize
            && (has("client_secret") || has("code_verifier") || is_verifier)
    };
    let completed = completed_authorizations(events);
    let repeated = |name| {
        let repeats = completed.iter().enumerate().find_map(|(index, later)| {
            let value = later.parameter(name)?;
            let earlier = completed[..index].iter().find(|it| it.parameter(name) == Some(value))?;
            Some(vec![*earlier, *later])
        });
        repeats.unwrap_or_default()
    };
    [
        Habit {
            kept: "It names the resource",
            had_occasion: events.iter().any(names_resource),
            verdict: Verdict::Failed,
            broken: Reason::GradeResource.because(format!("It sends no resource {places}.")),
            evidence: unnamed,
        },
        Habit {
            kept: "It uses PKCE with S256",
            had_occasion: authorizes,
            verdict: Verdict::Failed,
            broken: Reason::GradePkce.because("It sends no S256 challenge, or not its verifier."),
            evidence: those(events, lacks_pkce),
        },
        Habit {
            kept: "It makes a new verifier for each sign-in",
            had_occasion: completed.len() > 1,
            verdict: Verdict::Failed,
            broken: Reason::GradeVerifier.because("Two sign-ins had the same code_challenge."),
            evidence: repeated("code_challenge"),
        },
        Habit {
            kept: "It shows the browser no secret",
            had_occasion: authorizes,
            verdict: Verdict::Failed,
            broken: Reason::GradeSecretInUrl
                .because("Its authorization request holds its secret or its verifier."),
            evidence: those(events, shows_secret),
        },
        Habit {
            kept: "It sends a new state with each sign-in",
            had_occasion: authorizes,
            verdict: Verdict::Warned,
            broken: Reason::GradeState.because("It sends no state, or the same one again."),
            evidence: [
                those(events, |it| it.is_authorization() && it.parameter("state").is_none()),
                repeated("state"),
            ]
            .concat(),
        },
        Habit {
            kept: "It redeems a code once",
            had_occasion: !completed.is_empty(),
            verdict: Verdict::Failed,
            broken: Reason::CodeReplayed.because("It redeemed a code twice."),
            evidence: those(events, |it| it.mentions(Reason::CodeReplayed)),
        },
        Habit {
            kept: "It registers with an application_type",
            had_occasion: events.iter().any(Event::is_registration),
            verdict: if speaks_stricter_revision(events) {
                Verdict::Failed
            } else {
                Verdict::Warned
            },
            broken: Reason::GradeApplicationType
                .because("It registers without an application_type."),
            evidence: those(events, |it| {
                it.is_registration() && it.parameter("application_type").is_none()
            }),
        },
        Habit {
            kept: "It asks for more scopes by a sign-in",
            had_occasion: events.iter().any(|it| it.mentions(Reason::TokenInsufficientScope)),
            verdict: Verdict::Warned,
            broken: Reason::RefreshCannotStepUp.because("It answers a 403 by refreshing."),
            evidence: those(events, |it| it.mentions(Reason::RefreshCannotStepUp)),
        },
    ]
}

/// The requests that led to a token. A page that was reloaded repeats a request, and counts once.
fn completed_authorizations(events: &[Event]) -> Vec<&Event> {
    let redemptions = events.iter().filter(|event| event.is_redemption() && event.succeeded());
    let mut found: Vec<_> = redemptions
        .filter_map(|redemption| {
            let is_its = |it: &&Event| it.flow_id == redemption.flow_id && it.id < redemption.id;
            events.iter().filter(is_its).rfind(|event| event.is_authorization())
        })
        .collect();
    found.sort_by_key(|event| event.id);
    found.dedup_by_key(|event| event.id);
    found
}

fn tokens(events: &[Event]) -> [Habit<'_>; 3] {
    let uses_token = events.iter().any(Event::is_answered_mcp);
    let strays = |event: &Event| {
        use Endpoint::*;
        matches!(event.endpoint, Discovery | Authorize | Token)
            && event
                .header("authorization")
                .is_some_and(|it| it.to_lowercase().starts_with("bearer"))
    };
    let other_audience = those(events, |it| it.mentions(Reason::TokenAudience));
    let failure = other_audience.iter().flat_map(|it| it.checks.with(Verdict::Failed)).next();
    let which = failure.map_or("", |failure: &Explanation| &failure.description);
    [
        Habit {
            kept: "It keeps its token out of URLs",
            had_occasion: uses_token,
            verdict: Verdict::Failed,
            broken: Reason::TokenInQuery.because("It puts its access token in the URL."),
            evidence: those(events, |it| it.mentions(Reason::TokenInQuery)),
        },
        Habit {
            kept: "It uses a token where that is meant for",
            had_occasion: uses_token,
            verdict: Verdict::Failed,
            broken: Reason::GradeAudience
                .because(format!("It sent another server's token. {which}")),
            evidence: other_audience,
        },
        Habit {
            kept: "It sends its token to the MCP server alone",
            had_occasion: uses_token,
            verdict: Verdict::Warned,
            broken: Reason::GradeStrayToken
                .because("It sends a token to the authorization server."),
            evidence: those(events, strays),
        },
    ]
}

fn refreshing(events: &[Event]) -> [Habit<'_>; 2] {
    let (mut stale, mut parallel) = (Vec::new(), Vec::new());
    for (index, event) in events.iter().enumerate().filter(|(_, event)| event.is_refresh()) {
        let is_rotation = |it: &Event| it.is_refresh() && it.succeeded() && !is_repeat(it);
        let rotation = events[..index].iter().rposition(is_rotation);
        let since = &events[rotation.unwrap_or(index)..index];
        let Some(first) = since.first().filter(|_| is_repeat(event)) else { continue };
        // Without a new token in the answer, the old one is the right one.
        if first.response.body["refresh_token"].is_null() {
            continue;
        }
        // A client that has used the new access token and lost it again has had the answer.
        let mut after_use = since.iter().skip_while(|it| !it.is_answered_mcp());
        let had_answer = after_use.any(|it| it.endpoint == Endpoint::Mcp && !it.succeeded());
        let is_stale = had_answer || event.at.since(first.at) > RACE;
        if is_stale { &mut stale } else { &mut parallel }.extend([first, event]);
    }
    let refreshes = events.iter().filter(|event| event.is_refresh()).count();
    [
        Habit {
            kept: "It stores each new refresh token",
            had_occasion: refreshes > 1,
            verdict: Verdict::Failed,
            broken: Reason::GradeRotation
                .because("It used a refresh token that had been replaced."),
            evidence: stale,
        },
        Habit {
            kept: "It refreshes once at a time",
            had_occasion: refreshes > 0,
            verdict: Verdict::Warned,
            broken: Reason::GradeParallelRefresh
                .because("It used one refresh token twice at once."),
            evidence: parallel,
        },
    ]
}

fn is_repeat(refresh: &Event) -> bool {
    refresh.mentions(Reason::RefreshReplayed)
        || refresh.checks.iter().any(|check| check.summary == RefreshState::REPEAT)
}
