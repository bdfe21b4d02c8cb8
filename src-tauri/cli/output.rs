//! Printing. Results go to standard output and remarks to standard error, and nothing that a client
//! sent can steer the terminal.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;

use anteroom_core::explain::{Check, Checks, Verdict};
use anteroom_core::text::visible;
use anteroom_core::time::Timestamp;
use anteroom_server::{Error, ErrorCode};
use comfy_table::Table;
use serde::Serialize;

#[derive(Clone, Copy)]
pub struct Output {
    pub json: bool,
}

/// Writes text that is safe already, or that is meant for a file.
pub fn raw(text: &str) {
    match io::stdout().lock().write_all(text.as_bytes()) {
        Ok(()) => {}
        // The reader has what it wanted, as with `| head`.
        Err(cause) if cause.kind() == io::ErrorKind::BrokenPipe => std::process::exit(0),
        Err(cause) => {
            remark(format!("error: Cannot write the result: {cause}."));
            std::process::exit(1)
        }
    }
}

/// `-` is standard output.
pub fn file(path: &Path, text: &str) -> Result<(), Error> {
    if path == Path::new("-") {
        raw(text);
        return Ok(());
    }
    std::fs::write(path, text).map_err(|cause| {
        ErrorCode::Storage.with(format!("Cannot write {}: {cause}.", path.display()))
    })
}

pub fn line(text: impl Display) {
    raw(&(visible(&text.to_string()) + "\n"));
}

pub fn remark(text: impl Display) {
    // A failure to write to standard error cannot be reported anywhere.
    let _ = writeln!(io::stderr(), "{}", visible(&text.to_string()));
}

pub fn error(error: &Error) {
    match error.checks.worst() {
        Verdict::Failed => checks_of(&error.checks, Verdict::Failed).for_each(remark),
        _ => error.message.lines().for_each(|message| remark(format!("error: {message}"))),
    }
}

pub fn warnings(checks: &Checks) {
    checks
        .with(Verdict::Warned)
        .for_each(|warning| remark(format!("warning: {} {}", warning.description, warning.fix)));
}

pub fn checks(checks: &Checks) {
    checks.iter().flat_map(Check::lines).for_each(line);
}

pub fn checks_of(checks: &Checks, verdict: Verdict) -> impl Iterator<Item = String> {
    checks.iter().filter(move |check| check.verdict == verdict).flat_map(Check::lines)
}

/// Formats a time in the user's time zone, to the second.
pub fn time(at: Timestamp) -> String {
    let local = jiff::Timestamp::from_millisecond(at.millis())
        .map(|at| at.to_zoned_datetime(jiff::tz::TimeZone::system()));
    local.map_or_else(|_| at.to_string(), |local| local.strftime("%F %T").to_string())
}

/// Labelled lines, without those that have no value.
pub fn facts<const N: usize>(facts: [(&str, String); N]) {
    let width = facts.iter().map(|(label, _)| label.len()).max().unwrap_or(0);
    for (label, value) in facts.iter().filter(|(_, value)| !value.is_empty()) {
        line(format!("{label:<width$}  {value}"));
    }
}

impl Output {
    /// `value` as one line of JSON, or whatever `plain` prints for people.
    pub fn show<T: Serialize>(self, value: &T, plain: impl FnOnce(&T)) {
        if self.json {
            raw(&(anteroom_core::json::printable(&serde_json::json!(value)) + "\n"))
        } else {
            plain(value)
        }
    }

    /// Reports a change that has no result of its own.
    pub fn done(self, message: impl Display) {
        self.show(&serde_json::json!({ "message": message.to_string() }), |_| line(message));
    }

    pub fn table<T: Serialize, const N: usize>(
        self,
        rows: &[T],
        heads: [&str; N],
        cells: impl Fn(&T) -> [String; N],
    ) {
        self.show(&rows, |rows| {
            if rows.is_empty() {
                return remark("There are none.");
            }
            let mut table = Table::new();
            table.load_preset(comfy_table::presets::NOTHING).set_header(heads);
            table.add_rows(rows.iter().map(|row| cells(row).map(|cell| visible(&cell))));
            for column in table.column_iter_mut() {
                column.set_padding((0, 2));
            }
            table.lines().for_each(|row| line(row.trim_end()));
        });
    }
}
