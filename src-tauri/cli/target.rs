//! Which server, folder or team database a command is for.

use std::path::PathBuf;

use anteroom_server::admin::Admin;
use anteroom_server::{
    ErrorCode, Options, Result, Team, default_data_folder, environment, path_in, variable,
};

#[derive(Clone)]
pub enum Target {
    Folder(PathBuf),
    Console(String),
    Team(Box<Team>),
}

impl Target {
    /// As for `serve`, a team's database comes before any folder.
    pub fn new(data: Option<PathBuf>) -> Result<Self> {
        if let Some(team) = Team::from_variables(variable)? {
            return Ok(Self::Team(team.into()));
        }
        let data = data.or_else(|| path_in("ANTEROOM_DATA"));
        let named = data.map(Self::Folder).or(variable("ANTEROOM_CONSOLE").map(Self::Console));
        named.map_or_else(|| default_data_folder().map(Self::Folder), Ok)
    }

    pub async fn open(&self) -> Result<Admin> {
        self.open_with(Options::default()).await
    }

    /// An agent's question should not leave a new folder behind.
    pub async fn open_existing(&self) -> Result<Admin> {
        match self {
            Self::Folder(data) if !data.exists() => Err(ErrorCode::NotFound.with(format!(
                "There is no data folder at {}. `anteroom serve` makes it.",
                data.display()
            ))),
            _ => self.open().await,
        }
    }

    pub async fn open_with(&self, options: Options) -> Result<Admin> {
        match self {
            Self::Console(url) => Admin::at_console(url),
            Self::Team(team) => {
                Admin::open(Options { team: Some(Team::clone(team)), ..options }).await
            }
            Self::Folder(data) => {
                let data = Some(data.clone());
                Admin::open(Options { data, settings: environment(), ..options }).await
            }
        }
    }
}
