//! The real program, on a scratch data folder.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::ops::Deref;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::Arc;

use anteroom_server::Clock;
use anteroom_server::admin::Admin;
use serde_json::Value;
use tempfile::{NamedTempFile, TempDir};
use tokio::task::spawn_blocking;

use super::dns::{Dns, loopback};
use super::host::HOST;
use super::{Driver, eventually};

/// For tokens that have to hold on another port: at another node, or after a restart.
pub const ISSUER: &str = "--issuer http://anteroom.localhost";

#[derive(Clone)]
pub struct Folder {
    /// The working folder of every command. The data folder is `data` in it.
    scratch: Arc<TempDir>,
    environment: Vec<(String, String)>,
    /// The program, after whatever runs it.
    launcher: Vec<String>,
}

#[derive(Debug)]
pub struct Ran {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

/// A child that ends with its test.
pub struct Running(pub Child);

pub struct Serving {
    /// The line that `serve --json` printed.
    pub addresses: Value,
    process: Running,
    log: NamedTempFile,
    driver: Driver,
    _scratch: Arc<TempDir>,
}

/// Split at spaces, except between single quotes.
fn words(line: &str) -> Vec<&str> {
    let parts = line.split('\'').enumerate();
    parts
        .flat_map(|(index, part)| match index % 2 {
            0 => part.split_whitespace().collect(),
            _ => vec![part],
        })
        .collect()
}

impl Folder {
    pub async fn new() -> Self {
        let dns = Dns::start().await;
        dns.script(HOST, [loopback(&[1])]);
        let launcher = vec![env!("CARGO_BIN_EXE_anteroom").into()];
        Self { scratch: TempDir::new().unwrap().into(), environment: Vec::new(), launcher }
            .env("ANTEROOM_DATA", "data")
            .env("ANTEROOM_SECRETS", "file")
            .env("OAUTH_CIMD_DNS_SERVERS", &dns.address.to_string())
    }

    /// The same folder, with one more variable for its commands.
    pub fn env(&self, name: &str, value: &str) -> Self {
        let mut folder = self.clone();
        folder.environment.push((name.into(), value.into()));
        folder
    }

    /// The same folder, with its commands run by another, such as a shell that sets a limit.
    pub fn under(&self, launcher: &[&str]) -> Self {
        let launcher = launcher.iter().map(|word| word.to_string()).chain(self.launcher.clone());
        Self { launcher: launcher.collect(), ..self.clone() }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.scratch.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// The bytes of each file in the data folder.
    pub fn data_files(&self) -> BTreeMap<String, Vec<u8>> {
        let entries = fs::read_dir(self.path("data")).unwrap().flatten();
        entries
            .filter_map(|it| Some((it.file_name().into_string().ok()?, fs::read(it.path()).ok()?)))
            .collect()
    }

    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(&self.launcher[0]);
        let is_ours = |name: &String| name.starts_with("ANTEROOM_") || name.starts_with("OAUTH_");
        for name in std::env::vars().map(|(name, _)| name).filter(is_ours) {
            command.env_remove(name);
        }
        command.args(&self.launcher[1..]).args(words(line)).envs(self.environment.clone());
        command.current_dir(self.scratch.path()).stdin(Stdio::null());
        command
    }

    pub async fn run(&self, line: &str) -> Ran {
        Ran::of(self.command(line)).await
    }

    pub async fn pipe(&self, input: impl AsRef<[u8]>, line: &str) -> Ran {
        self.write("stdin", input);
        let mut command = self.command(line);
        command.stdin(File::open(self.path("stdin")).unwrap());
        Ran::of(command).await
    }

    /// What a command that has to succeed prints.
    pub async fn text(&self, line: &str) -> String {
        let ran = self.run(line).await;
        assert_eq!(ran.status, 0, "{line}: {ran:?}");
        ran.stdout
    }

    /// The same, with `--json`.
    pub async fn json(&self, line: &str) -> Value {
        anteroom_core::json::read(&self.text(&format!("--json {line}")).await).unwrap()
    }

    /// The message of a command that has to end with status 1, and print no result.
    pub async fn fails(&self, line: &str) -> String {
        let ran = self.run(line).await;
        assert_eq!((ran.status, &*ran.stdout), (1, ""), "{line}: {ran:?}");
        ran.stderr
    }

    /// A command that goes on, with its output in the file `output`.
    pub fn spawn(&self, line: &str, output: &str) -> Running {
        let output = File::create(self.path(output)).unwrap();
        Running(self.command(line).stdout(output).spawn().unwrap())
    }

    /// On a free port.
    pub async fn serve(&self, flags: &str) -> Serving {
        self.start(&format!("serve --json --port 0 {flags}")).await
    }

    pub async fn start(&self, line: &str) -> Serving {
        let (log, mut command) = (NamedTempFile::new().unwrap(), self.command(line));
        command.stdout(Stdio::piped()).stderr(log.reopen().unwrap());
        let mut process = Running(command.spawn().unwrap());
        let stdout = BufReader::new(process.0.stdout.take().unwrap());
        let Some(Ok(first)) = spawn_blocking(|| stdout.lines().next()).await.unwrap() else {
            panic!("{line}: {}", fs::read_to_string(&log).unwrap());
        };
        let addresses: Value = anteroom_core::json::read(&first).unwrap();
        let admin = Admin::at_console(addresses["console"].as_str().unwrap()).unwrap();
        let driver = Driver::new(admin, Clock::default()).await;
        Serving { driver, addresses, process, log, _scratch: self.scratch.clone() }
    }
}

impl Ran {
    async fn of(mut command: Command) -> Self {
        let output = spawn_blocking(move || command.output()).await.unwrap().unwrap();
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|b| String::from_utf8(b).unwrap());
        Self { status: output.status.code().unwrap(), stdout, stderr }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.0.kill().and_then(|()| self.0.wait()).unwrap();
    }
}

/// Dropping it is `kill -9`.
impl Serving {
    pub fn log(&self) -> String {
        fs::read_to_string(&self.log).unwrap()
    }

    pub fn id(&self) -> u32 {
        self.process.0.id()
    }

    /// The most memory that it has had resident.
    #[cfg(target_os = "linux")]
    pub fn peak_bytes(&self) -> usize {
        let status = fs::read_to_string(format!("/proc/{}/status", self.id())).unwrap();
        let kib = status.split("VmHWM:").nth(1).unwrap().split_whitespace().next().unwrap();
        kib.parse::<usize>().unwrap() * 1024
    }

    pub fn terminate(&self) {
        let signal = format!("kill -TERM {}", self.id());
        assert!(Command::new("sh").args(["-c", &signal]).status().unwrap().success());
    }

    pub async fn exit_status(&mut self) -> Option<i32> {
        eventually("the server ends", async || self.process.0.try_wait().unwrap().is_some()).await;
        self.process.0.wait().unwrap().code()
    }

    pub async fn stop(mut self) {
        self.terminate();
        assert_eq!(self.exit_status().await, Some(0), "{}", self.log());
    }
}

impl Deref for Serving {
    type Target = Driver;

    fn deref(&self) -> &Driver {
        &self.driver
    }
}
