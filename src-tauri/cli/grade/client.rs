//! The process of the client that is graded.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::process::Stdio;
use std::time::{Duration, Instant};

use anteroom_server::types::Ending;
use anteroom_server::{ErrorCode, Grader, Result};
use tokio::process::{Child, Command};

use crate::run::locate;

const POLL: Duration = Duration::from_millis(20);
/// The parts of the timeout for which a client may send nothing, once it has begun and once it is done.
const QUIET_PART: u32 = 4;
const DONE_PART: u32 = 10;
const MOST_REQUESTS: usize = 150;
const PRINTED_BYTES: u64 = 2000;

/// Dropping it ends the process, and those that it started.
pub struct Client {
    child: Child,
    /// It outlasts `child`'s own, which is gone once the process has exited.
    id: Option<u32>,
    printed: File,
}

impl Client {
    pub fn start(command: &[OsString], url: &str) -> Result<Self> {
        let (program, arguments) = (&command[0], &command[1..]);
        let spawn = || -> io::Result<Self> {
            let printed = tempfile::tempfile()?;
            let mut command = Command::new(locate(program));
            command.args(arguments).arg(url).stdin(Stdio::null()).kill_on_drop(true);
            command.stdout(printed.try_clone()?).stderr(printed.try_clone()?);
            #[cfg(unix)]
            command.process_group(0);
            let child = command.spawn()?;
            Ok(Self { id: child.id(), child, printed })
        };
        spawn().map_err(|cause| {
            ErrorCode::Invalid.with(format!("Cannot run {}: {cause}.", program.display()))
        })
    }

    /// Waits until the client exits, or until there is no point in waiting.
    pub async fn attend(&mut self, grader: &Grader, timeout: Duration) -> Ending {
        let began = Instant::now();
        while tokio::time::timeout(POLL, self.child.wait()).await.is_err() {
            let progress = grader.progress();
            let patience = timeout / if progress.finished { DONE_PART } else { QUIET_PART };
            if progress.requests > MOST_REQUESTS {
                return Ending::Flooded;
            }
            if began.elapsed() > timeout || grader.quiet_for().is_some_and(|it| it > patience) {
                return Ending::Hung;
            }
        }
        Ending::ByItself
    }

    /// Returns the last lines that it printed.
    pub async fn stop(mut self) -> Vec<String> {
        self.kill();
        // A process that cannot be waited for is gone.
        let _ = self.child.wait().await;
        let mut tail = Vec::new();
        let length = self.printed.metadata().map_or(0, |file| file.len());
        let start = SeekFrom::Start(length.saturating_sub(PRINTED_BYTES));
        let _ = self.printed.seek(start).and_then(|_| self.printed.read_to_end(&mut tail));
        String::from_utf8_lossy(&tail).lines().map(|line| line.replace('\t', "  ")).collect()
    }

    /// A launcher such as npx leaves the client itself running if it alone is ended.
    fn kill(&mut self) {
        if let Some(id) = self.id.take() {
            kill_tree(id, &mut self.child);
        }
        let _ = self.child.start_kill();
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        self.kill();
    }
}

#[cfg(unix)]
fn kill_tree(id: u32, _: &mut Child) {
    use rustix::process::{Pid, Signal, kill_process_group};

    if let Some(group) = Pid::from_raw(id.cast_signed()) {
        // The group may have ended by itself.
        let _ = kill_process_group(group, Signal::KILL);
    }
}

/// Windows finds a process's children only while it runs.
#[cfg(windows)]
fn kill_tree(id: u32, child: &mut Child) {
    if matches!(child.try_wait(), Ok(None)) {
        let _ = std::process::Command::new("taskkill")
            .args(["/T", "/F", "/PID", &id.to_string()])
            .output();
    }
}
