//! How the window looks and behaves, and where it is. Secrets and policy are never kept here.

use std::sync::Arc;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::json;
use tauri::{AppHandle, LogicalPosition, LogicalSize, Monitor, WebviewWindow, Wry};
use tauri_plugin_store::{Store, StoreExt};

pub struct Preferences(Arc<Store<Wry>>);

impl Preferences {
    pub fn load(app: &AppHandle) -> tauri_plugin_store::Result<Self> {
        app.store("preferences.json").map(Self)
    }

    pub fn theme(&self) -> Theme {
        self.get("theme")
    }

    pub fn set_theme(&self, theme: Theme) {
        self.0.set("theme", json!(theme));
    }

    pub fn background(&self) -> Background {
        self.get("background")
    }

    pub fn set_background(&self, background: Background) {
        self.0.set("background", json!(background));
    }

    /// Whether the keychain has a team's database. Asking it could make it prompt.
    pub fn uses_team(&self) -> bool {
        self.get("uses_team")
    }

    pub fn set_uses_team(&self, uses_team: bool) {
        self.0.set("uses_team", uses_team);
    }

    pub fn placement(&self) -> Placement {
        self.get("placement")
    }

    pub fn set_placement(&self, placement: Placement) {
        self.0.set("placement", json!(placement));
    }

    /// A preference that cannot be read is not worth a failed start.
    fn get<T: DeserializeOwned + Default>(&self, key: &str) -> T {
        self.0.get(key).and_then(|value| serde_json::from_value(value).ok()).unwrap_or_default()
    }
}

/// What the program does while no one looks at its window.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Background {
    pub stays_in_tray: bool,
    pub notifies: bool,
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Theme {
    #[default]
    System,
    Light,
    Dark,
}

impl Theme {
    pub fn native(self) -> Option<tauri::Theme> {
        match self {
            Self::System => None,
            Self::Light => Some(tauri::Theme::Light),
            Self::Dark => Some(tauri::Theme::Dark),
        }
    }
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Placement {
    pub size: LogicalSize<f64>,
    position: Option<LogicalPosition<f64>>,
    pub maximized: bool,
}

impl Default for Placement {
    fn default() -> Self {
        Self { size: LogicalSize::new(1280.0, 800.0), position: None, maximized: false }
    }
}

impl Placement {
    /// A maximized or minimized window keeps the bounds that it would return to.
    pub fn of(window: &WebviewWindow, before: Self) -> tauri::Result<Self> {
        let maximized = window.is_maximized()?;
        if maximized || window.is_minimized()? {
            return Ok(Self { maximized, ..before });
        }
        let scale = window.scale_factor()?;
        Ok(Self {
            size: window.inner_size()?.to_logical(scale),
            position: Some(window.outer_position()?.to_logical(scale)),
            maximized,
        })
    }

    /// `None` if the middle of the window would be on a monitor that is gone.
    pub fn position_on(&self, monitors: &[Monitor]) -> Option<LogicalPosition<f64>> {
        let position = self.position?;
        let (x, y) = (position.x + self.size.width / 2.0, position.y + self.size.height / 2.0);
        let shows_it = |monitor: &Monitor| {
            let corner = monitor.position().to_logical::<f64>(monitor.scale_factor());
            let size = monitor.size().to_logical::<f64>(monitor.scale_factor());
            (corner.x..corner.x + size.width).contains(&x)
                && (corner.y..corner.y + size.height).contains(&y)
        };
        monitors.iter().any(shows_it).then_some(position)
    }
}
