//! What a client may ask for, and where its codes may go.

mod redirects;
mod scopes;
