//! Builds the services, and gives each those that it uses.

use std::sync::Arc;

use anteroom_store::Store;
use anteroom_store::vault::Vault;

use crate::activity::Recorder;
use crate::cimd::Resolver;
use crate::clients::{Clients, Registrar};
use crate::context::{Clock, Policies};
use crate::faults::Faults;
use crate::keys::{Keyring, NewKey};
use crate::outbound::Upstreams;
use crate::tokens::Tokens;

/// Every service, for the layers that wire them up. Nothing in this crate uses it.
#[derive(Clone)]
pub struct Engine {
    pub clock: Clock,
    pub store: Arc<Store>,
    pub vault: Arc<Vault>,
    pub policies: Arc<Policies>,
    pub keyring: Arc<Keyring>,
    pub resolver: Arc<Resolver>,
    pub clients: Arc<Clients>,
    pub registrar: Arc<Registrar>,
    pub tokens: Arc<Tokens>,
    pub recorder: Arc<Recorder>,
    pub faults: Arc<Faults>,
    pub upstreams: Arc<Upstreams>,
}

impl Engine {
    pub fn new(
        store: Arc<Store>,
        vault: Vault,
        policies: Policies,
        clock: Clock,
        first_rsa_key: Option<NewKey>,
    ) -> Self {
        let (vault, policies) = (Arc::new(vault), Arc::new(policies));
        let keyring = Keyring::new(
            store.clone(),
            vault.clone(),
            policies.clone(),
            clock.clone(),
            first_rsa_key,
        );
        let keyring = Arc::new(keyring);
        let resolver = Arc::new(Resolver::new(store.clone(), keyring.clone(), clock.clone()));
        Self {
            clients: Clients::new(store.clone(), resolver.clone(), clock.clone()).into(),
            registrar: Registrar::new(store.clone(), clock.clone()).into(),
            tokens: Tokens::new(store.clone(), keyring.clone()).into(),
            recorder: Recorder::new(store.clone()).into(),
            faults: Faults::new(store.clone()).into(),
            upstreams: Arc::default(),
            clock,
            store,
            vault,
            policies,
            keyring,
            resolver,
        }
    }
}
