use std::ops::Deref;

use anteroom_admin::Operator;
use anteroom_engine::Engine;
use axum::Router;

/// An operator who can also act as a client.
#[derive(Clone)]
pub struct Lab {
    pub operator: Operator,
    pub engine: Engine,
    /// The routes of the OAuth port.
    pub router: Router,
}

impl Deref for Lab {
    type Target = Operator;

    fn deref(&self) -> &Operator {
        &self.operator
    }
}
