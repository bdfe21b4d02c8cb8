//! The protected resources: the sample MCP server and the gateways, behind one guard.

pub(crate) mod gateway;
mod guard;
pub(crate) mod sample;
mod tools;
mod upstream;

pub(crate) use guard::{Challenge, UnmetChallenges};
pub(crate) use tools::{ADMIN, Notes, READ, WRITE};
pub(crate) use upstream::{Upstreams, why_unreachable};
