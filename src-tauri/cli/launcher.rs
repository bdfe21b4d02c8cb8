//! The npm package's launcher passes signals on, but cannot pass on SIGKILL.

use std::time::Duration;

use rustix::process::{Pid, Signal, getpid, getppid, kill_process};

const CHECK_EVERY: Duration = Duration::from_millis(250);

/// If the launcher started this process, sends it SIGTERM once the launcher is gone.
pub fn end_with_it() {
    let named = std::env::var("ANTEROOM_LAUNCHER_PID").ok().and_then(|pid| pid.parse().ok());
    let launcher = named.and_then(Pid::from_raw);
    // A command under `anteroom run` inherits the variable, but has another parent.
    if launcher.is_none() || getppid() != launcher {
        return;
    }
    std::thread::spawn(move || {
        while getppid() == launcher {
            std::thread::sleep(CHECK_EVERY);
        }
        kill_process(getpid(), Signal::TERM)
    });
}
