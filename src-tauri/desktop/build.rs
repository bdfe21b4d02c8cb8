//! Builds the console, which both programs hold, and then whatever Tauri needs.

#[cfg(feature = "desktop")]
#[path = "../server/src/api/operations.rs"]
mod operations;

use std::error::Error;
use std::path::Path;
use std::process::{Command, ExitCode};

type Outcome = Result<(), Box<dyn Error>>;

fn main() -> ExitCode {
    let built = console();
    #[cfg(feature = "desktop")]
    let built = built.and_then(|()| window());
    if let Err(problem) = built {
        eprintln!("{problem}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}

fn console() -> Outcome {
    // Packagers who have built `ui/dist` already set this variable.
    println!("cargo::rerun-if-env-changed=ANTEROOM_CONSOLE_PREBUILT");
    if std::env::var_os("ANTEROOM_CONSOLE_PREBUILT").is_some() {
        println!("cargo::rerun-if-changed=ui/dist");
        return Ok(());
    }

    println!("cargo::rerun-if-changed=package-lock.json");
    for entry in std::fs::read_dir("ui")? {
        let path = entry?.path();
        if !path.ends_with("dist") && !path.ends_with("node_modules") {
            println!("cargo::rerun-if-changed={}", path.display());
        }
    }
    if !Path::new("node_modules").exists() {
        npm(&["ci", "--omit=dev"])?;
    }
    npm(&["run", "build"])
}

fn npm(arguments: &[&str]) -> Outcome {
    let program = if cfg!(windows) { "npm.cmd" } else { "npm" };
    // Cargo reads a build script's standard output as instructions.
    let status = Command::new(program).args(arguments).stdout(std::io::stderr()).status().map_err(|cause| {
        format!("Building the console needs Node.js 20.19, or 22.13 or later, with npm, and npm cannot be run: {cause}.")
    })?;
    if status.success() {
        Ok(())
    } else {
        Err(format!("`npm {}` failed, so the console was not built.", arguments.join(" ")).into())
    }
}

/// Each command gets a permission of its own, which `capabilities/` has to grant.
#[cfg(feature = "desktop")]
fn window() -> Outcome {
    macro_rules! commands {
        ($($(#[$doc:meta])* $name:ident $arguments:tt -> $result:ty $(, reads $topics:tt)?;)+) => {
            &[
                "start_server", "connect_team", "disconnect_team", "uses_team", "theme", "set_theme",
                "save_download", "background", "set_background", $(stringify!($name)),+
            ]
        };
    }
    println!("cargo::rerun-if-changed=src-tauri/desktop/capabilities");
    let attributes = tauri_build::Attributes::new()
        .capabilities_path_pattern("src-tauri/desktop/capabilities/*.json")
        .app_manifest(tauri_build::AppManifest::new().commands(operations::operations!(commands)));
    Ok(tauri_build::try_build(attributes)?)
}
