//! Anteroom as an HTTP client of servers that an operator named, and the roots that it trusts.

mod roots;
mod upstream;

pub use roots::extra_roots;
pub(crate) use roots::trusted_roots;
pub use upstream::{Upstreams, why_unreachable};
