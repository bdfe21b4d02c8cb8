//! `serve`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anteroom_core::address::is_loopback_url;
use anteroom_core::settings::{Layers, Setting, Source, env_file};
use anteroom_server::types::{ConfigFile, Door};
use anteroom_server::{
    Options, Result, Server, Team, default_data_folder, environment, path_in, stop_requested,
    variable,
};
use clap::Args;
use url::Url;

use crate::output::{self, Output, facts, remark};
use crate::{assets, input};

/// What `serve` and `run` share.
#[derive(Args)]
pub struct Setup {
    /// The port; 0 takes a free one [default: 7591, and for run, 0]
    #[arg(long, value_name = "N")]
    port: Option<u16>,
    /// The address to listen on [default: 127.0.0.1 and ::1]
    #[arg(long, value_name = "ADDR")]
    listen: Option<String>,
    /// The address by which clients know the server [default: http://localhost and the port]
    #[arg(long, value_name = "URL")]
    issuer: Option<String>,
    /// Declare settings, scopes, users, clients, local documents, gateways and issuers in a TOML file [default: ANTEROOM_CONFIG]
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// Read settings from a file of NAME=value lines; the real environment beats it
    #[arg(long, value_name = "FILE")]
    env_file: Option<PathBuf>,
    /// Give a setting a value for this run; `anteroom setting list` names them
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment)]
    set: Vec<(Setting, String)>,
    /// Serve https, with a certificate from a local CA that is good for local names alone
    #[arg(long)]
    tls: bool,
    /// Serve https with this PEM certificate chain of your own
    #[arg(long, value_name = "FILE")]
    tls_cert: Option<String>,
    /// That certificate's PEM key [default: the certificate's file]
    #[arg(long, value_name = "FILE")]
    tls_key: Option<String>,
}

pub fn assignment(text: &str) -> Result<(Setting, String), String> {
    let (name, value) = text.split_once('=').ok_or("expected NAME=VALUE")?;
    let unknown = |_| format!("{name} is no setting. `anteroom setting list` names them");
    Ok((name.parse().map_err(unknown)?, value.into()))
}

impl Setup {
    /// Falls back on the config file that the environment names.
    pub fn with_inherited_config(self) -> Self {
        Self { config: self.config.or_else(|| path_in("ANTEROOM_CONFIG")), ..self }
    }

    /// For a server in memory that approves every sign-in, on a free port unless one is named.
    pub fn throwaway(self, inherited: Layers) -> Result<Options> {
        let names_port = self.port.is_some() || self.set.iter().any(|it| it.0 == Setting::Port);
        let mut options = self.options(inherited, false)?;
        if !names_port {
            options.settings.set(Source::Flag, Setting::Port, "0");
        }
        // Every test registers from the same address. Any other source of the setting beats this one.
        options.settings.set(Source::Stored, Setting::DcrRateLimit, "0");
        forget_inherited_issuer(&mut options.settings);
        Ok(Options { ephemeral: true, auto_approve: true, ..options })
    }

    fn options(self, mut settings: Layers, may_join_team: bool) -> Result<Options> {
        let in_file = match &self.env_file {
            Some(path) => add_env_file(path, &mut settings)?,
            None => BTreeMap::new(),
        };
        let team = Team::from_variables(|name| {
            let value = variable(name).or_else(|| in_file.get(name).cloned());
            value.filter(|value| may_join_team && !value.is_empty())
        })?;
        for (setting, value) in self.set {
            settings.set(Source::Flag, setting, value);
        }
        let flags = [
            (Setting::Port, self.port.map(|port| port.to_string())),
            (Setting::Listen, self.listen),
            (Setting::Issuer, self.issuer),
            (Setting::Tls, self.tls.then(|| "true".into())),
            (Setting::TlsCert, self.tls_cert),
            (Setting::TlsKey, self.tls_key),
        ];
        for (setting, value) in flags {
            if let Some(value) = value {
                settings.set(Source::Flag, setting, value);
            }
        }
        let port = [Source::Flag, Source::Environment]
            .into_iter()
            .find_map(|source| settings.get(source, Setting::Port));
        if port == Some("0") && team.is_none() {
            forget_inherited_issuer(&mut settings);
        }
        let config = self.config.as_deref().map(ConfigFile::read).transpose()?;
        Ok(Options { settings, config, team, assets: Some(assets::get), ..Options::default() })
    }
}

#[derive(Args)]
pub struct Serve {
    #[command(flatten)]
    setup: Setup,
    /// The loopback port of the console, the admin API and /metrics [default: a free one]
    #[arg(long, value_name = "N")]
    admin_port: Option<u16>,
    /// Keep everything in memory, and leave the keychain alone
    #[arg(long)]
    ephemeral: bool,
    /// For CI: skip sign-in and consent. login_hint picks the user, and every check still runs
    #[arg(long)]
    auto_approve: bool,
    /// Be a test suite's own server: as that of `run`, but with no setting from the environment, and only until standard input ends
    #[arg(long)]
    for_tests: bool,
}

impl Serve {
    fn options(self, data: Option<PathBuf>) -> Result<Options> {
        let Self { setup, ephemeral, auto_approve, for_tests, admin_port } = self;
        let admin_port = admin_port.unwrap_or(0);
        if for_tests {
            return Ok(Options { data, admin_port, ..setup.throwaway(Layers::default())? });
        }
        let data = data.or_else(|| path_in("ANTEROOM_DATA"));
        let options = setup.with_inherited_config().options(environment(), !ephemeral)?;
        let needs_folder = data.is_none() && !ephemeral && options.team.is_none();
        let data = if needs_folder { Some(default_data_folder()?) } else { data };
        Ok(Options { data, ephemeral, auto_approve, admin_port, ..options })
    }

    pub async fn run(self, data: Option<PathBuf>, out: Output) -> Result<()> {
        let for_tests = self.for_tests;
        let options = self.options(data)?;
        let is_findable = options.data.is_some() || options.team.is_some();
        let token_lasts = options.team.as_ref().is_some_and(Team::has_admin_token);

        // Signals are caught first, so that one sent right after the first line is not missed.
        let stop = stop_requested()?;
        let server = Server::start(options).await?;
        let status = server.admin(Door::Cli).status().await?;
        crate::status::notes(&status).for_each(remark);
        out.show(&server.addresses(), |addresses| {
            // A container's output is a log, and this token outlives the process.
            let console = match addresses.console.split_once("#token=") {
                Some((page, _)) if token_lasts => format!("{page}#token=${}", Team::ADMIN_TOKEN),
                _ => addresses.console.clone(),
            };
            output::line("Anteroom is running. Ctrl-C stops it.");
            facts([
                ("MCP server", addresses.mcp.clone()),
                ("Issuer", addresses.issuer.clone()),
                ("Console", console),
                ("Database", status.team_database.clone().unwrap_or_default()),
            ]);
            if !is_findable {
                remark("note: For other commands to reach this server, set ANTEROOM_CONSOLE to the console's address.");
            }
        });

        tokio::select! {
            () = stop => {}
            () = input::ended(), if for_tests => {}
        }
        server.stop().await;
        Ok(())
    }
}

/// A shell often has `ANTEROOM_ISSUER` set so that an application finds a server that runs already.
/// If that is a local port, it cannot name a throwaway server or one that takes a free port.
fn forget_inherited_issuer(settings: &mut Layers) {
    let inherited =
        settings.get(Source::Environment, Setting::Issuer).and_then(|url| Url::parse(url).ok());
    if inherited.is_some_and(|url| is_loopback_url(&url) && url.port().is_some()) {
        settings.unset(Source::Environment, Setting::Issuer);
    }
}

/// Returns the team's variables that the file has.
fn add_env_file(path: &Path, settings: &mut Layers) -> Result<BTreeMap<String, String>> {
    let (file, of_team) = env_file::parse_with(&input::text(path)?, &Team::VARIABLES)
        .map_err(|problem| input::unreadable(path, problem))?;
    for (line, name) in file.unknown {
        remark(format!(
            "warning: {name} ({}, line {line}) is no setting. `anteroom setting list` names them.",
            path.display()
        ));
    }
    let real = settings.clone();
    for (setting, value) in file.values {
        if real.get(Source::Environment, setting).is_none() {
            settings.set(Source::Environment, setting, value);
        }
    }
    Ok(of_team)
}
