//! What Anteroom needs to know of MCP to guard its sample server and its gateways.

pub(crate) mod gateway;
mod message;

pub use message::{called_tools, is_alike, outline, unambiguous};

/// The scopes of the sample server's tools.
pub const READ: &str = "mcp:read";
pub const WRITE: &str = "mcp:write";
pub const ADMIN: &str = "mcp:admin";
