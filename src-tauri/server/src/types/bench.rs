//! The test bench: gateways, faults and the probe.

use anteroom_core::explain::Checks;
pub use anteroom_core::fault::Fault;
pub use anteroom_core::gateway::Gateway;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

#[derive(Debug, Clone, Serialize, Deserialize, TS)]
pub struct GatewayRow {
    #[serde(flatten)]
    pub gateway: Gateway,
    /// The URL to give to MCP clients.
    pub resource: String,
    /// Warns of scopes that the catalogue does not have.
    pub checks: Checks,
}

#[derive(Debug, Clone, Serialize, Deserialize, TS)]
pub struct FaultDescription {
    pub name: Fault,
    pub effect: String,
    /// What a correct client does about it.
    pub correct_client: String,
    /// Whether it can be limited to one client.
    pub can_single_out: bool,
}

impl From<Fault> for FaultDescription {
    fn from(name: Fault) -> Self {
        Self {
            name,
            effect: name.effect().into(),
            correct_client: name.correct_client().into(),
            can_single_out: name.can_single_out(),
        }
    }
}

#[derive(Debug, Clone, Default, Serialize, Deserialize, TS)]
#[serde(default, deny_unknown_fields)]
#[ts(optional_fields)]
pub struct FaultLimits {
    /// How many requests it strikes before it ends by itself.
    pub times: Option<u32>,
    pub client_id: Option<String>,
    /// For `token-slow`: a span such as `20s`. 5 seconds if absent.
    pub delay: Option<String>,
}

#[derive(Debug, Clone, Serialize, Deserialize, TS)]
pub struct ActiveFault {
    #[serde(flatten)]
    pub description: FaultDescription,
    /// `null`: it strikes every client.
    pub client_id: Option<String>,
    /// `null`: it lasts until it is cleared or the server stops.
    pub remaining: Option<u32>,
    pub struck: u64,
    pub delay_seconds: Option<u64>,
}

anteroom_core::words! {
    /// A real MCP client, whose metadata and requests the probe can imitate.
    KnownClient {
        ClaudeCode = "claude-code",
        Claude = "claude",
        ChatGpt = "chatgpt",
        Codex = "codex",
        VsCode = "vscode",
        Zed = "zed",
        Cursor = "cursor",
        GeminiCli = "gemini-cli",
        McpInspector = "mcp-inspector",
    }
}

#[derive(Debug, Clone, Serialize, Deserialize, TS)]
pub struct ProbeReport {
    pub url: String,
    /// The client that was imitated, if one was.
    pub client: Option<KnownClient>,
    /// No MUST failed.
    pub passed: bool,
    /// In order. `failed` breaks a MUST; `warned` breaks a SHOULD, or is for the operator to mend.
    pub findings: Checks,
    /// The names that `tools/list` gave.
    pub tools: Vec<String>,
    /// The findings as JUnit XML.
    pub junit: String,
}
