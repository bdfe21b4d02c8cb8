//! The protected resources: the sample MCP server and the gateways, behind one guard.

mod guard;
mod tools;

pub mod gateway;
pub mod sample;

pub(crate) use gateway::Gateways;
pub(crate) use guard::Challenge;
pub(crate) use tools::Notes;
