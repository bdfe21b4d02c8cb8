//! `kill -9` under a load of every grant. After each restart, all that was confirmed has to hold.
//! `KILLS` is the number of rounds, and `KILLS_SEED` picks the steps and the moments.

mod steps;

use std::cell::RefCell;
use std::time::Duration;

use fastrand::Rng;
use futures_util::future::join_all;
use steps::{Cast, STEPS};
use tokio::time::sleep;

use super::*;

/// A request that shows what the server remembers.
enum Question {
    Token(App, Value),
    Call(String),
    Registration(App),
}

/// The model: a question, and the verdict that it has to get.
struct Fact(Question, &'static str);

impl Question {
    async fn ask(&self, server: &Driver) -> Reply {
        match self {
            Self::Token(app, params) => app.at(server).post("/token", params.clone()).await,
            Self::Call(token) => server.call_tool(token, "whoami").await,
            Self::Registration(app) => app.at(server).manage("GET", USUAL).await,
        }
    }
}

fn number_in(variable: &str, default: usize) -> usize {
    std::env::var(variable).map_or(default, |text| text.parse().unwrap())
}

/// Returns the facts of the steps that ended before the kill. What the others did may or may not
/// be stored, and no fact depends on it.
async fn load_and_kill(server: Serving, cast: &Cast, step: usize, rng: &mut Rng) -> Vec<Fact> {
    let facts = RefCell::new(Vec::new());
    let take = async |step: usize| {
        let confirmed = cast.take(STEPS[step], &server).await;
        facts.borrow_mut().extend(confirmed);
    };
    let keep_taking = async |mut rng: Rng| {
        loop {
            take(rng.usize(..STEPS.len())).await;
        }
    };
    // Half of the kills follow a confirmation at once, when a late write would be lost.
    let delay = rng.bool().then(|| Duration::from_millis(rng.u64(..50)));
    let others = join_all((0..3).map(|_| keep_taking(rng.fork())));
    let moment = async {
        take(step).await;
        if let Some(delay) = delay {
            sleep(delay).await;
        }
    };
    tokio::select! {
        _ = others => {}
        () = moment => {}
    }
    drop(server);
    facts.into_inner()
}

async fn kill_many_times(folder: &Folder, after_kill: impl Fn(usize)) {
    let (kills, seed) = (number_in("KILLS", 2 * STEPS.len()), number_in("KILLS_SEED", 1));
    let mut rng = Rng::with_seed(seed as u64);
    let folder = folder.env("OAUTH_REFRESH_GRACE", "0s").env("OAUTH_DCR_RATE_LIMIT", "0");
    let mut server = folder.serve(ISSUER).await;
    let (cast, mut all) = (Cast::new(&server).await, Vec::new());

    for round in 0..kills {
        let facts = load_and_kill(server, &cast, round % STEPS.len(), &mut rng).await;
        after_kill(round);
        server = folder.serve(ISSUER).await;
        for Fact(question, verdict) in &facts {
            let reply = question.ask(&server).await;
            assert_eq!(reply.verdict(), *verdict, "seed {seed}, round {round}: {}", reply.json);
        }
        all.extend(facts);
    }

    // Each code and refresh token has been used by now. Only access tokens change with time.
    for Fact(question, verdict) in &all {
        let is_accepted = match question {
            Question::Call(_) if *verdict == OK => continue,
            Question::Registration(_) => *verdict == OK,
            Question::Call(_) | Question::Token(..) => false,
        };
        let reply = question.ask(&server).await;
        assert!(reply.status < 500, "{}", reply.json);
        assert_eq!(reply.verdict() == OK, is_accepted, "seed {seed}, at the end: {}", reply.json);
    }
    server.stop().await;
    println!("{} facts held through {kills} kills, with seed {seed}.", all.len());
}

#[tokio::test]
async fn kills_under_every_grant_lose_nothing_on_sqlite() {
    let folder = Folder::new().await;
    kill_many_times(&folder, |_| ()).await;
    assert_undamaged(&folder.path("data")).await;
}

#[tokio::test]
async fn kills_under_every_grant_lose_nothing_on_postgres() {
    let postgres = Postgres::start();
    let database = postgres.database().await;
    let crash_now_and_then = |round| {
        if round % 20 == 0 {
            postgres.order("crash");
            postgres.order("start");
        }
    };
    kill_many_times(&database.program().await, crash_now_and_then).await;
}
