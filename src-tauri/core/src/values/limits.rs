//! Bounds on what a client may send. Each is far above what real clients need.

/// draft-ietf-oauth-client-id-metadata-document recommends 5 kilobytes.
pub const DOCUMENT_BYTES: usize = 5 * 1024;
pub const KEY_SET_BYTES: usize = 64 * 1024;
pub const LOGO_BYTES: usize = 512 * 1024;
pub const LOGO_PIXELS: usize = 4096;
/// This bounds the request line and the headers. Other programs on localhost leave many cookies.
pub const HEAD_BYTES: usize = 128 * 1024;
pub const BODY_BYTES: usize = 64 * 1024;
pub const PARAMETERS: usize = 100;
pub const PARAMETER_BYTES: usize = 16 * 1024;
pub const URL_BYTES: usize = 2048;
pub const NAME_CHARS: usize = 200;
pub const LIST_ITEMS: usize = 100;
/// Clients ask for every scope that discovery lists, and a large API has hundreds.
pub const SCOPES: usize = 500;
pub const SCOPE_BYTES: usize = 256;
pub const RESOURCES: usize = 10;
pub const JSON_DEPTH: usize = 32;
/// What the server keeps of a registration, as it writes it.
pub const METADATA_BYTES: usize = 16 * 1024;
/// The resources, scopes and nonce of one grant, so that its tokens fit in a body when they come back.
pub const CLAIMS_BYTES: usize = 32 * 1024;
/// The claims that an operator gives one user, one client or one minted token.
pub const CUSTOM_CLAIMS_BYTES: usize = 8 * 1024;
/// All the claims of one token. In base64 and with a signature, they still fit in a body.
pub const TOKEN_CLAIMS_BYTES: usize = 44 * 1024;
/// The body of a gateway request with a token from this server. The official SDKs accept as much.
pub const MCP_BODY_BYTES: usize = 4 * 1024 * 1024;
/// A tool's arguments can nest deeper than any metadata.
pub const MCP_JSON_DEPTH: usize = 100;
/// The JSON values in an MCP request's messages and their `params`, not counting tool arguments.
pub const MCP_OUTLINE_VALUES: usize = 10_000;
