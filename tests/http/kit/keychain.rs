//! A real Secret Service keychain of the test's own, on a bus of its own.

use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

use tempfile::TempDir;

use super::program::Running;
use super::{Folder, eventually};

pub struct Keychain {
    bus: String,
    daemons: Vec<Running>,
    home: TempDir,
}

impl Keychain {
    pub async fn start() -> Self {
        let home = TempDir::new().unwrap();
        let bus = format!("unix:path={}", home.path().join("bus").display());
        let mut keychain = Self { bus, daemons: Vec::new(), home };

        let mut daemon = keychain.command("dbus-daemon --session --nofork --print-address");
        daemon.args(["--address", &keychain.bus]).stdout(Stdio::piped());
        let mut daemon = Running(daemon.spawn().expect("dbus is installed"));
        BufReader::new(daemon.0.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        keychain.daemons.push(daemon);

        let mut daemon = keychain.command("gnome-keyring-daemon --foreground --unlock -c secrets");
        daemon.stdin(Stdio::piped()).stdout(Stdio::null());
        let mut daemon = Running(daemon.spawn().expect("gnome-keyring is installed"));
        daemon.0.stdin.take().unwrap().write_all(b"password").unwrap();
        keychain.daemons.push(daemon);

        // Asking the service itself too early would make the bus start a second, locked one.
        let ask =
            "dbus-send --print-reply --dest=org.freedesktop.DBus / org.freedesktop.DBus.ListNames";
        let is_up = async || keychain.output(ask).contains("org.freedesktop.secrets");
        eventually("the keychain is up", is_up).await;
        keychain
    }

    /// A new data folder that keeps its secrets here.
    pub async fn folder(&self) -> Folder {
        Folder::new().await.env("ANTEROOM_SECRETS", "").env("DBUS_SESSION_BUS_ADDRESS", &self.bus)
    }

    /// The value of each of Anteroom's entries.
    pub fn secrets(&self) -> Vec<String> {
        let listing = self.output("secret-tool search --all service anteroom");
        listing.lines().filter_map(|line| Some(line.strip_prefix("secret = ")?.into())).collect()
    }

    /// An entry as a released version stores it.
    pub fn store(&self, name: &str, secret: &str) {
        let mut tool = self.command("secret-tool store --label=test service anteroom username");
        let mut tool = tool.arg(name).stdin(Stdio::piped()).spawn().unwrap();
        tool.stdin.take().unwrap().write_all(secret.as_bytes()).unwrap();
        assert!(tool.wait().unwrap().success());
    }

    fn output(&self, line: &str) -> String {
        let output = self.command(line).output().unwrap_or_else(|error| panic!("{line}: {error}"));
        String::from_utf8(output.stdout).unwrap()
    }

    fn command(&self, line: &str) -> Command {
        let words: Vec<_> = line.split(' ').collect();
        let mut command = Command::new(words[0]);
        command.args(&words[1..]).env_clear().env("PATH", std::env::var_os("PATH").unwrap());
        command.env("HOME", self.home.path()).env("XDG_RUNTIME_DIR", self.home.path());
        command.env("DBUS_SESSION_BUS_ADDRESS", &self.bus).stderr(Stdio::null());
        command
    }
}
