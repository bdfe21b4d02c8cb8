//! What clients say of themselves: a plain one for each mechanism, and those of real MCP clients.

use anteroom_core::client::ClientKind;
use serde_json::{Value, json};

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

pub struct Shape {
    pub kind: ClientKind,
    pub metadata: Value,
    /// The one that it uses, which on loopback may have another port than it declared.
    pub redirect_uri: &'static str,
}

impl Shape {
    fn new(kind: ClientKind, declared: &[&str], redirect_uri: &'static str) -> Self {
        let metadata = json!({
            "redirect_uris": declared,
            "grant_types": ["authorization_code", "refresh_token"],
            "response_types": ["code"],
            "token_endpoint_auth_method": "none",
        });
        Self { kind, metadata, redirect_uri }
    }

    fn with(mut self, member: &str, value: impl Into<Value>) -> Self {
        self.metadata[member] = value.into();
        self
    }

    fn with_grant(self, grant: &str) -> Self {
        self.with("grant_types", ["authorization_code", "refresh_token", grant])
    }

    pub fn plain(kind: ClientKind) -> Self {
        let callback = "http://127.0.0.1/callback";
        Self::new(kind, &[callback], callback).with("application_type", "native")
    }
}

/// The built-in document for a well-known client's URL, under `OAUTH_CIMD_OFFLINE`.
pub fn stand_in(url: &str) -> Option<String> {
    let client = KnownClient::publishing(url)?;
    let shape = client.shapes().into_iter().find(|shape| shape.kind == ClientKind::Cimd)?;
    Some(format!("{:#}", shape.with("client_id", url).with("client_name", client.title()).metadata))
}

impl KnownClient {
    /// The client that publishes a document at this URL.
    pub(super) fn publishing(url: &str) -> Option<Self> {
        Some(match url {
            "https://claude.ai/oauth/claude-code-client-metadata" => Self::ClaudeCode,
            "https://claude.ai/oauth/mcp-oauth-client-metadata" => Self::Claude,
            "https://chatgpt.com/oauth/client.json"
            | "https://chatgpt.com/oauth/client.json?token_endpoint_auth_method=none" => {
                Self::ChatGpt
            }
            "https://chatgpt.com/oauth/codex/client.json" => Self::Codex,
            "https://vscode.dev/oauth/client-metadata.json" => Self::VsCode,
            "https://zed.dev/oauth/client-metadata.json" => Self::Zed,
            _ => return None,
        })
    }

    pub fn title(self) -> &'static str {
        match self {
            Self::ClaudeCode => "Claude Code",
            Self::Claude => "Claude",
            Self::ChatGpt => "ChatGPT",
            Self::Codex => "Codex",
            Self::VsCode => "VS Code",
            Self::Zed => "Zed",
            Self::Cursor => "Cursor",
            Self::GeminiCli => "Gemini CLI",
            Self::McpInspector => "MCP Inspector",
        }
    }

    pub fn runs_in_a_cloud(self) -> bool {
        matches!(self, Self::Claude | Self::ChatGpt)
    }

    /// One for each mechanism that it can use, the preferred one first.
    pub fn shapes(self) -> Vec<Shape> {
        use ClientKind::{Cimd, Dcr};
        const METHOD: &str = "token_endpoint_auth_method";
        const METHODS: &str = "token_endpoint_auth_methods_supported";
        const DEVICE_CODE: &str = "urn:ietf:params:oauth:grant-type:device_code";
        let fixed = |kind, uri| Shape::new(kind, &[uri], uri);
        let loopback = ["http://localhost/callback", "http://127.0.0.1/callback"];

        match self {
            Self::ClaudeCode => vec![
                Shape::new(Cimd, &loopback, "http://localhost:51763/callback"),
                fixed(Dcr, "http://localhost:51763/callback"),
            ],
            Self::Claude => {
                let callback = "https://claude.ai/api/mcp/auth_callback";
                vec![
                    fixed(Cimd, callback).with_grant("urn:ietf:params:oauth:grant-type:jwt-bearer"),
                    fixed(Dcr, callback)
                        .with(METHOD, "client_secret_post")
                        .with("scope", "claudeai"),
                ]
            }
            Self::ChatGpt => vec![
                fixed(Cimd, "https://chatgpt.com/connector_platform_oauth_redirect")
                    .with(METHOD, "private_key_jwt")
                    .with(METHODS, ["none", "private_key_jwt"]),
            ],
            Self::Codex => vec![
                Shape::new(Cimd, &loopback, "http://127.0.0.1:51763/callback")
                    .with("application_type", "native")
                    .with(METHODS, ["none"]),
            ],
            Self::VsCode => {
                let (usual, busy) = ("http://127.0.0.1:33418/", "http://127.0.0.1:51763/");
                vec![
                    Shape::new(Cimd, &[usual, "https://vscode.dev/redirect"], busy)
                        .with_grant(DEVICE_CODE),
                    Shape::new(Dcr, &["http://127.0.0.1/", usual], busy).with_grant(DEVICE_CODE),
                ]
            }
            Self::Zed => vec![Shape::new(Cimd, &loopback[1..], "http://127.0.0.1:51763/callback")],
            Self::Cursor => {
                let app = "cursor://anysphere.cursor-mcp/oauth/callback";
                vec![Shape::new(Dcr, &[app, "http://localhost:8787/callback"], app)]
            }
            Self::GeminiCli => vec![
                fixed(Dcr, "http://localhost:7777/oauth/callback")
                    .with("code_challenge_method", ["S256"]),
            ],
            Self::McpInspector => {
                vec![fixed(Dcr, "http://localhost:6274/oauth/callback").with("scope", "")]
            }
        }
    }
}
