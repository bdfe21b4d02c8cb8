//! Grading a client that has a window. A person takes it through the scenarios, at one MCP URL.

use anteroom_lab::grader::{Ending, Grade, Progress, Scenario};
use anteroom_store::db::Topic;
use anteroom_store::{ErrorCode, Result};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use tokio::sync::Mutex;
use ts_rs::TS;

use super::{Grader, Instance, Options};

/// Each scenario's twists come by this call at the latest.
const CALLS_OF_WHOAMI: usize = 3;

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema, TS)]
pub struct Sitting {
    /// `null` once the sitting is over.
    pub current: Option<CurrentScenario>,
    /// The scenarios so far.
    pub grade: Grade,
}

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema, TS)]
pub struct CurrentScenario {
    /// The URL to give to the client. It is the same in each scenario.
    pub mcp: String,
    pub name: Scenario,
    pub description: String,
    /// It counts from 1.
    pub number: usize,
    pub total: usize,
    pub progress: Progress,
    /// What the person does now.
    pub instruction: String,
}

#[derive(Default)]
pub(super) struct Proctor(Mutex<State>);

#[derive(Default)]
enum State {
    #[default]
    NotBegun,
    UnderWay(Box<Room>),
    Over(Grade),
}

struct Room {
    grader: Grader,
    mcp: String,
    index: usize,
}

impl Room {
    fn current(&self) -> CurrentScenario {
        let (name, progress) = (Scenario::ALL[self.index], self.grader.progress());
        let or_error =
            "If the client shows an error instead, that may be right: go on to the next.";
        let instruction = match progress {
            Progress { requests: 0, .. } if self.index == 0 => {
                "Add the URL to your client as an MCP server, and connect.".into()
            }
            Progress { requests: 0, .. } => {
                "Reconnect now: sign your client out of this server, or restart it, and connect."
                    .into()
            }
            Progress { finished: true, .. } => "That is all. Go on to the next.".into(),
            Progress { calls, .. } if calls < CALLS_OF_WHOAMI => {
                format!("Have it call whoami: {calls} of {CALLS_OF_WHOAMI} so far. {or_error}")
            }
            _ => format!("Have it call add_note. {or_error}"),
        };
        CurrentScenario {
            mcp: self.mcp.clone(),
            name,
            description: name.description().into(),
            number: self.index + 1,
            total: Scenario::ALL.len(),
            progress,
            instruction,
        }
    }

    /// A scenario in which nothing was sent has been skipped, which is no failure of the client's.
    async fn judge(&self) -> Result<()> {
        let (grader, scenario) = (&self.grader, Scenario::ALL[self.index]);
        match grader.progress().requests {
            0 => grader.skip(scenario, "The client sent no request."),
            _ => grader.keep(grader.judge(scenario, Ending::ByItself).await?),
        }
        Ok(())
    }
}

impl State {
    fn describe(&self) -> Result<Option<Sitting>> {
        Ok(match self {
            Self::NotBegun => None,
            Self::UnderWay(room) => {
                Some(Sitting { current: Some(room.current()), grade: room.grader.grade()? })
            }
            Self::Over(grade) => Some(Sitting { current: None, grade: grade.clone() }),
        })
    }
}

impl Instance {
    pub async fn start_grading(&self) -> Result<Sitting> {
        self.require_server("A sitting needs a running server").await?;
        let settings = Grader::inherit(&self.engine().policies.layers().await?);
        let store = self.engine().store.clone();
        let options = Options { settings, ..Options::default() };
        let mut grader = Grader::start(options, move || store.announce(Topic::Grading)).await?;
        for document in self.list_local_documents().await? {
            // One that only this server's settings allow is left out.
            let _ = grader.instance.save_local_document(document.text).await;
        }
        let mcp = grader.begin(Scenario::ALL[0]).await?;
        let mut state = self.proctor.0.lock().await;
        *state = State::UnderWay(Box::new(Room { grader, mcp, index: 0 }));
        self.announce(&state)
    }

    pub async fn get_grading(&self) -> Result<Option<Sitting>> {
        self.proctor.0.lock().await.describe()
    }

    pub async fn next_scenario(&self) -> Result<Sitting> {
        self.go_on(false).await
    }

    pub async fn stop_grading(&self) -> Result<Sitting> {
        self.go_on(true).await
    }

    async fn go_on(&self, stops: bool) -> Result<Sitting> {
        let mut state = self.proctor.0.lock().await;
        let State::UnderWay(room) = &mut *state else { return Err(no_sitting()) };
        room.judge().await?;
        room.index += 1;
        match &Scenario::ALL[room.index..] {
            [next, ..] if !stops => room.mcp = room.grader.begin(*next).await?,
            rest => {
                rest.iter().for_each(|&it| room.grader.skip(it, "The sitting ended before it."));
                room.grader.close_port().await;
                *state = State::Over(room.grader.grade()?);
            }
        }
        self.announce(&state)
    }

    fn announce(&self, state: &State) -> Result<Sitting> {
        self.engine().store.announce(Topic::Grading);
        state.describe()?.ok_or_else(no_sitting)
    }

    pub async fn dismiss_sitting(&self) {
        *self.proctor.0.lock().await = State::NotBegun;
    }
}

fn no_sitting() -> anteroom_store::Error {
    ErrorCode::Conflict.with("No client is being graded.")
}
