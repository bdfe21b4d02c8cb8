//! Builds the services, and gives each those that it uses.

use std::sync::Arc;

use anteroom_store::vault::Vault;
use anteroom_store::{Result, Store};

use crate::activity::Recorder;
use crate::cimd::Resolver;
use crate::clients::{Clients, Registrar};
use crate::context::{Clock, Policies};
use crate::faults::Faults;
use crate::keys::{Keyring, NewKey};
use crate::metrics::Metrics;
use crate::nodes::Copies;
use crate::outbound::Upstreams;
use crate::tokens::Tokens;
use crate::transient::Transient;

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
    pub transient: Transient,
    pub copies: Arc<Copies>,
    pub metrics: Arc<Metrics>,
}

impl Engine {
    pub fn new(
        store: Arc<Store>,
        vault: Vault,
        policies: Policies,
        clock: Clock,
        first_rsa_key: Option<NewKey>,
    ) -> Result<Self> {
        let (vault, policies) = (Arc::new(vault), Arc::new(policies));
        let keyring = Keyring::new(
            store.clone(),
            vault.clone(),
            policies.clone(),
            clock.clone(),
            first_rsa_key,
        );
        let keyring = Arc::new(keyring);
        let transient = Transient { store: store.clone(), clock: clock.clone() };
        let resolver = Arc::new(Resolver::new(&transient, keyring.clone()));
        let faults = Arc::new(Faults::new(store.clone()));
        let copies = Copies::new(
            store.clone(),
            policies.clone(),
            keyring.clone(),
            resolver.clone(),
            faults.clone(),
        );
        Ok(Self {
            clients: Clients::new(&transient, resolver.clone()).into(),
            registrar: Registrar::new(&transient).into(),
            tokens: Tokens::new(&transient, keyring.clone()).into(),
            recorder: Recorder::new(store.clone()).into(),
            metrics: Metrics::new()?.into(),
            copies: copies.into(),
            faults,
            transient,
            upstreams: Arc::default(),
            clock,
            store,
            vault,
            policies,
            keyring,
            resolver,
        })
    }
}
