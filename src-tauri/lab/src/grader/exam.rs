//! Sets up each scenario on a throwaway server, watches the client's requests, and keeps the marks.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::{Duration, Instant};

use anteroom_admin::activity::requests::Request as _;
use anteroom_admin::activity::{Finding, ReportCard};
use anteroom_core::explain::{Reason, Verdict};
use anteroom_core::fault::Fault;
use anteroom_core::policy::Policy;
use anteroom_engine::faults::ActiveFault;
use anteroom_store::Result;
use anteroom_store::tables::{Event, EventQuery, GrantQuery};
use axum::Router;
use axum::extract::{Request, State};
use axum::http::StatusCode;
use axum::middleware::{Next, from_fn_with_state};
use axum::response::{IntoResponse, Response};
use parking_lot::Mutex;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::record::Record;
use super::scenarios::{Cue, Scenario, Twist};
use super::tokens::SHORTEST_WAIT;
use super::{Grade, Mark, ScenarioResult};
use crate::lab::Lab;

const SLOW_SECONDS: u64 = 1;

/// How far the client has got in the scenario that is under way.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize, JsonSchema, TS)]
pub struct Progress {
    pub requests: usize,
    /// The tool calls that were answered.
    pub calls: usize,
    /// Whether `add_note`, which is the last, was among them.
    pub finished: bool,
}

/// How the client's run ended.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Ending {
    ByItself,
    /// It sent nothing more, and did not exit.
    Hung,
    /// It was stopped because its requests had no end.
    Flooded,
}

#[derive(Default)]
struct Stage {
    /// The scenario's events have greater ids, and so do those that have not been counted yet.
    start: i64,
    counted: i64,
    cues: Vec<Cue>,
    progress: Progress,
    last_activity: Option<Instant>,
    client_id: Option<String>,
    outage: Option<Fault>,
    outage_began: Option<Instant>,
    absent: &'static [&'static str],
}

#[derive(Default)]
struct Marks {
    results: Vec<ScenarioResult>,
    reported_habits: BTreeSet<String>,
    has_signed_in: bool,
}

pub struct Exam {
    lab: Lab,
    /// The policy that each scenario starts from.
    usual: Arc<Policy>,
    stage: Mutex<Stage>,
    marks: Mutex<Marks>,
    on_progress: Box<dyn Fn() + Send + Sync>,
}

impl Exam {
    pub fn new(lab: Lab, on_progress: impl Fn() + Send + Sync + 'static) -> Arc<Self> {
        let (usual, on_progress) = (lab.engine.policies.current(), Box::new(on_progress));
        Arc::new(Self { lab, usual, on_progress, stage: Mutex::default(), marks: Mutex::default() })
    }

    /// The routes of the OAuth port, with each twist applied at its cue.
    pub fn router(self: &Arc<Self>) -> Router {
        self.lab.router.clone().layer(from_fn_with_state(self.clone(), watch))
    }

    /// Returns the MCP server's URL.
    pub async fn begin(&self, scenario: Scenario, port: u16) -> Result<String> {
        let Policy { settings, catalogue, .. } = Policy::clone(&self.usual);
        self.lab.engine.policies.replace(Policy::new(settings, catalogue, port));
        self.lab.engine.faults.change_here(|active| active.clear(None));
        // A client that keeps its tokens has to sign in anew.
        for grant in self.lab.list_grants(GrantQuery::default()).await?.rows {
            self.lab.revoke_grant(grant.id).await?;
        }
        let latest =
            self.lab.list_events(EventQuery { limit: Some(1), ..Default::default() }).await?;
        let start = latest.last().map_or(0, |event| event.id);

        let mut stage = self.stage.lock();
        *stage = Stage { start, counted: start, cues: scenario.cues(), ..Stage::default() };
        self.apply_cues(&mut stage);
        Ok(self.lab.engine.policies.current().mcp().to_string())
    }

    pub fn progress(&self) -> Progress {
        self.stage.lock().progress
    }

    /// How long ago a request last came or was answered. `None` before the first.
    pub fn quiet_for(&self) -> Option<Duration> {
        self.stage.lock().last_activity.map(|at| at.elapsed())
    }

    pub fn has_signed_in(&self) -> bool {
        self.marks.lock().has_signed_in
    }

    pub fn has_passed_any(&self) -> bool {
        self.marks.lock().results.iter().any(|result| result.verdict == Mark::Passed)
    }

    async fn events_after(&self, id: i64) -> Result<Vec<Event>> {
        self.lab.list_events(EventQuery { after: Some(id), ..EventQuery::default() }).await
    }

    async fn count_events(&self) -> Result<()> {
        let counted = self.stage.lock().counted;
        let events = self.events_after(counted).await?;
        let mut stage = self.stage.lock();
        for event in &events {
            // Another request may have counted it meanwhile.
            if event.id <= stage.counted {
                continue;
            }
            stage.counted = event.id;
            stage.progress.requests += 1;
            if let Some(tool) = event.tool().filter(|_| event.is_answered_mcp()) {
                stage.progress.calls += 1;
                stage.progress.finished |= tool == "add_note";
                stage.client_id.clone_from(&event.client_id);
            }
        }
        self.apply_cues(&mut stage);
        Ok(())
    }

    fn apply_cues(&self, stage: &mut Stage) {
        let (engine, calls) = (&self.lab.engine, stage.progress.calls);
        let add = |fault| engine.faults.change_here(|active| active.add(fault));
        for (_, twist) in stage.cues.extract_if(.., |(after, _)| *after <= calls) {
            let fault = |name: Fault| ActiveFault {
                delay_seconds: name.has_delay().then_some(SLOW_SECONDS),
                ..ActiveFault::new(name)
            };
            match twist {
                Twist::Always(name) => add(fault(name)),
                Twist::Once(name) => add(ActiveFault { remaining: Some(1), ..fault(name) }),
                Twist::ThisClient(name) => {
                    add(ActiveFault { client_id: stage.client_id.clone(), ..fault(name) });
                }
                Twist::Outage(name) => {
                    stage.outage = Some(name);
                    add(fault(name));
                }
                Twist::Without(paths) => stage.absent = paths,
                Twist::Change(change) => {
                    let Policy { mut settings, catalogue, port, .. } =
                        Policy::clone(&engine.policies.current());
                    change(&mut settings);
                    engine.policies.replace(Policy::new(settings, catalogue, port));
                }
            }
        }
    }

    /// Judges the scenario that is under way, without keeping the result.
    pub async fn judge(&self, scenario: Scenario, ending: Ending) -> Result<ScenarioResult> {
        let start = self.stage.lock().start;
        let events = self.events_after(start).await?;
        let record = Record(&events);
        let (mut findings, not_reached) = match scenario.judge(&record) {
            Ok(findings) => (findings, None),
            Err(why) => (Vec::new(), Some(why)),
        };
        let mentions =
            |findings: &[Finding], name: &str| findings.iter().any(|it| it.check.name == name);
        let looping = record.looping().filter(|it| !mentions(&findings, &it.check.name));
        findings.extend(looping);
        if ending == Ending::Hung && !scenario.may_leave_waiting() {
            let why = Reason::GradeHang.because("It did not exit, and was stopped.");
            findings.push(Finding::broken(Verdict::Warned, why).shown_by(record.last_few()));
        }

        let mut marks = self.marks.lock();
        marks.has_signed_in |= record.answered_call().is_some();
        let habits =
            ReportCard::of(&events, 0).findings.into_iter().chain(record.needless_registration());
        let is_habit =
            |it: &Finding| it.check.verdict != Verdict::Passed && scenario.shows_habits();
        for habit in habits.filter(is_habit) {
            // A scenario that was not reached cannot show a warning, so that waits for another.
            let is_shown = not_reached.is_none() || habit.check.verdict == Verdict::Failed;
            if is_shown && marks.reported_habits.insert(habit.check.name.clone()) {
                findings.push(habit);
            }
        }
        Ok(ScenarioResult::new(scenario, findings, not_reached))
    }

    pub fn keep(&self, result: ScenarioResult) {
        self.marks.lock().results.push(result);
    }

    pub fn skip(&self, scenario: Scenario, why: &str) {
        self.keep(ScenarioResult::new(scenario, Vec::new(), Some(why.into())));
    }

    pub fn grade(&self) -> Result<Grade> {
        let Marks { results, has_signed_in, .. } = &*self.marks.lock();
        let doubted = results.iter().cloned().map(|result| match result.verdict {
            Mark::Passed if !has_signed_in => {
                let why =
                    "The client stopped, but it does not sign in when nothing is wrong either.";
                ScenarioResult::new(result.name, Vec::new(), Some(why.into()))
            }
            _ => result,
        });
        Grade::new(doubted.collect())
    }
}

async fn watch(State(exam): State<Arc<Exam>>, request: Request, next: Next) -> Response {
    {
        let mut stage = exam.stage.lock();
        stage.last_activity = Some(Instant::now());
        if stage.absent.contains(&request.uri().path()) {
            return StatusCode::NOT_FOUND.into_response();
        }
        if stage.outage_began.take_if(|began| began.elapsed() >= SHORTEST_WAIT).is_some() {
            exam.lab.engine.faults.change_here(|active| active.clear(stage.outage.take()));
        }
    }
    let response = next.run(request).await;
    // The client gets its answer only once the next twist is in place.
    if let Err(error) = exam.count_events().await {
        error.report();
    }
    let mut stage = exam.stage.lock();
    let now = *stage.last_activity.insert(Instant::now());
    if response.status() == StatusCode::SERVICE_UNAVAILABLE && stage.outage.is_some() {
        stage.outage_began.get_or_insert(now);
    }
    drop(stage);
    (exam.on_progress)();
    response
}
