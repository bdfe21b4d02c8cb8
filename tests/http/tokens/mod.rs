//! Codes and tokens: what they hold, how long they last, and what ends them.

mod access;
mod claims;
mod codes;
mod identity;
mod inspection;
mod minting;
mod profiles;
mod refresh;
