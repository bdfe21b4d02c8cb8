//! Keys: those that the server signs with, and those that it verifies with.

mod keyring;
mod private_key;
pub mod sealed;
mod verify;

pub(crate) use keyring::jwt_header;
pub use keyring::{Keyring, Keys};
pub use private_key::{NewKey, PrivateKey};
pub use verify::{check_usable, is_signed_by};
