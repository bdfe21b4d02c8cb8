//! `grade`.

mod client;

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use anteroom_core::settings::{Setting, Source};
use anteroom_core::time::parse_span;
use anteroom_server::types::{self, ConfigFile, Ending, Mark, Scenario, ScenarioResult};
use anteroom_server::{Grader, Options, Result, environment, stop_requested};
use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use client::Client;
use serde_json::json;

use crate::output::{self, Output, line, remark};

/// A shell's status for a command that Ctrl-C ended.
const INTERRUPTED: u8 = 130;

#[derive(Args)]
#[command(after_help = "\
COMMAND is run once for each scenario, with an MCP URL as its last argument. It connects, follows any \
authorization URL itself, calls whoami three times, then add_note, and exits. It may exit with an \
error: the verdict comes from its requests. The exit status is 1 if a scenario failed.")]
pub struct Grade {
    /// Run only this scenario; may be repeated
    #[arg(long, value_name = "NAME", value_parser = names(), hide_possible_values = true)]
    scenario: Vec<Scenario>,
    /// Name the scenarios, and run none
    #[arg(long, conflicts_with = "command")]
    list: bool,
    /// Write the verdicts as JUnit XML too; - prints that alone
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// How long the client may take for one scenario
    #[arg(long, value_name = "SPAN", default_value = "15s", value_parser = parse_span)]
    timeout: Duration,
    /// Declare the client, or its local document, in a TOML file
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// Give a setting a value for this run
    #[arg(long, value_name = "NAME=VALUE", value_parser = crate::serve::assignment)]
    set: Vec<(Setting, String)>,
    /// Print the requests of the scenarios that passed too
    #[arg(long, short)]
    verbose: bool,
    #[arg(required_unless_present = "list", trailing_var_arg = true, value_name = "COMMAND")]
    command: Vec<OsString>,
}

fn names() -> impl TypedValueParser<Value = Scenario> {
    PossibleValuesParser::new(Scenario::WORDS).try_map(|name| name.parse())
}

impl Grade {
    pub async fn run(self, out: Output) -> Result<ExitCode> {
        if self.list {
            list(out);
            return Ok(ExitCode::SUCCESS);
        }
        let stop = stop_requested()?;
        let grade = tokio::select! {
            grade = self.grade() => grade?,
            () = stop => return Ok(INTERRUPTED.into()),
        };
        if self.junit.as_ref().is_none_or(|path| path.as_os_str() != "-") {
            out.show(&grade, |grade| show(grade, self.verbose));
        }
        if let Some(path) = &self.junit {
            output::file(path, &grade.junit)?;
        }
        Ok(if grade.passed { ExitCode::SUCCESS } else { ExitCode::FAILURE })
    }

    async fn grade(&self) -> Result<types::Grade> {
        let mut settings = Grader::inherit(&environment());
        for (setting, value) in &self.set {
            settings.set(Source::Flag, *setting, value);
        }
        let config = self.config.as_deref().map(ConfigFile::read).transpose()?;
        let mut grader =
            Grader::start(Options { settings, config, ..Options::default() }, || {}).await?;

        let is_chosen = |it: &&Scenario| self.scenario.is_empty() || self.scenario.contains(it);
        let chosen: Vec<_> = Scenario::ALL.iter().filter(is_chosen).copied().collect();
        let mut is_hopeless = false;
        for &scenario in &chosen {
            if is_hopeless {
                grader.skip(
                    scenario,
                    "The client hung before it had signed in, and was not run again.",
                );
                continue;
            }
            let (result, ending) = self.sit(&mut grader, scenario).await?;
            is_hopeless =
                scenario == Scenario::SignIn && ending == Ending::Hung && !grader.has_signed_in();
            grader.keep(result);
        }
        // That a client stopped where it should means something only if it goes on otherwise.
        let is_in_doubt = !grader.has_signed_in() && !chosen.contains(&Scenario::SignIn);
        if is_in_doubt && grader.has_passed_any() {
            self.sit(&mut grader, Scenario::SignIn).await?;
        }
        grader.grade()
    }

    async fn sit(
        &self,
        grader: &mut Grader,
        scenario: Scenario,
    ) -> Result<(ScenarioResult, Ending)> {
        let url = grader.begin(scenario).await?;
        let mut client = Client::start(&self.command, &url)?;
        let ending = client.attend(grader, self.timeout).await;
        let printed = client.stop().await;
        grader.close_port().await;
        let result = grader.judge(scenario, ending).await?;
        if scenario == Scenario::SignIn && !grader.has_signed_in() && !printed.is_empty() {
            remark("The client did not sign in. The end of what it printed:");
            printed.iter().for_each(|text| remark(format!("  {text}")));
        }
        Ok((result, ending))
    }
}

fn list(out: Output) {
    let rows =
        Scenario::ALL.iter().map(|it| json!({ "name": it, "description": it.description() }));
    out.show(&rows.collect::<Vec<_>>(), |_| {
        for scenario in Scenario::ALL {
            line(format!("{scenario:<24} {}", scenario.description()));
        }
    });
}

fn show(grade: &types::Grade, verbose: bool) {
    for result in &grade.scenarios {
        let verdict = result.verdict.as_str().replace('_', " ");
        line(format!("{verdict:<11} {:<24} {}", result.name, result.summary));
        if verbose || result.verdict != Mark::Passed {
            result.lines().iter().for_each(|text| line(format!("    {text}")));
        }
    }
    let [passed, warned, failed, not_reached] =
        [Mark::Passed, Mark::Warned, Mark::Failed, Mark::NotReached].map(|it| grade.count(it));
    line(format!(
        "Passed: {passed}. Warned: {warned}. Failed: {failed}. Not reached: {not_reached}."
    ));
}
