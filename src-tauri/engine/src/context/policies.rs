//! The policy in force, which an operator can replace while the server runs.

use std::sync::Arc;

use anteroom_core::json;
use anteroom_core::policy::Policy;
use anteroom_core::settings::{Layers, Setting, Source};
use anteroom_store::{Result, Store};
use parking_lot::RwLock;

/// The policy in force, and the settings that it is made from.
pub struct Policies {
    store: Arc<Store>,
    /// The config file, the environment and the flags, which last as long as the process.
    fixed: Option<Layers>,
    current: RwLock<Arc<Policy>>,
}

/// In a team these differ from node to node, so a stored value does not count.
#[rustfmt::skip]
const OF_ONE_NODE: [Setting; 6] =
    [Setting::Port, Setting::Listen, Setting::Tls, Setting::TlsCert, Setting::TlsKey, Setting::Secrets];

impl Policies {
    /// Without `fixed`, a team's nodes say what is fixed: that is for a window or a command.
    pub async fn open(store: Arc<Store>, fixed: Option<Layers>) -> Result<Self> {
        let settings = layers(&store, fixed.as_ref()).await?.resolve()?;
        let (catalogue, port) = (store.read().await?.catalogue().await?, settings.port);
        Ok(Self {
            store,
            fixed,
            current: RwLock::new(Policy::new(settings, catalogue, port).into()),
        })
    }

    pub fn current(&self) -> Arc<Policy> {
        self.current.read().clone()
    }

    pub fn replace(&self, policy: Policy) {
        *self.current.write() = policy.into();
    }

    /// Whether this is a team, whose nodes each take `setting` from their own environment. A window
    /// or a command is on another machine, so it knows nothing of the nodes' files either.
    pub fn is_of_one_node(&self, setting: Setting) -> bool {
        is_of_one_node(&self.store, self.fixed.as_ref(), setting)
    }

    /// The fixed settings together with the stored ones.
    pub async fn layers(&self) -> Result<Layers> {
        layers(&self.store, self.fixed.as_ref()).await
    }

    pub async fn reload(&self) -> Result<()> {
        let settings = self.layers().await?.resolve()?;
        let catalogue = self.store.read().await?.catalogue().await?;
        let port = if self.fixed.is_some() { self.current().port } else { settings.port };
        self.replace(Policy::new(settings, catalogue, port));
        Ok(())
    }

    /// Tells the team's windows and commands what this node was started with, such as its issuer.
    pub async fn publish(&self) -> Result<()> {
        let Policy { settings, port, .. } = &*self.current();
        let is_shared = |setting: &Setting| match setting {
            // An operator has to know that the nodes are exposed, or could store what they refuse.
            Setting::Listen => true,
            // Its URL may hold a password.
            Setting::CimdProxy => false,
            other => !OF_ONE_NODE.contains(other) && !other.is_path(),
        };
        let fixed =
            Setting::ALL.iter().copied().filter(|it| is_shared(it) && settings.source(*it).locks());
        let mut fixed: Vec<_> = fixed.map(|setting| (setting, settings.text(setting))).collect();
        if settings.issuer.is_none() {
            tracing::warn!(
                "{} is not set, so this node is its own issuer. Behind a proxy, set it to the proxy's address.",
                Setting::Issuer
            );
            fixed.push((Setting::Port, port.to_string()));
        }
        let fixed = serde_json::json!(fixed).to_string();

        let mut tx = self.store.write().await?;
        match tx.node_settings().await? {
            Some(others) if others == fixed => return Ok(()),
            Some(_) => tracing::warn!(
                "This node has other settings than the last one that started. Give all nodes the same."
            ),
            None => {}
        }
        tx.save_node_settings(&fixed).await?;
        tx.commit().await
    }
}

fn is_of_one_node(store: &Store, fixed: Option<&Layers>, setting: Setting) -> bool {
    store.team().is_some()
        && (OF_ONE_NODE.contains(&setting) || fixed.is_none() && setting.is_path())
}

async fn layers(store: &Store, fixed: Option<&Layers>) -> Result<Layers> {
    let mut db = store.read().await?;
    let mut layers = db.settings(fixed.cloned().unwrap_or_default()).await?;
    for &setting in Setting::ALL.iter().filter(|it| is_of_one_node(store, fixed, **it)) {
        layers.unset(Source::Stored, setting);
    }
    if fixed.is_none() {
        let published = db.node_settings().await?.and_then(|text| json::read(text).ok());
        for (setting, value) in published.unwrap_or(Vec::<(Setting, String)>::new()) {
            layers.set(Source::Environment, setting, value);
        }
    }
    Ok(layers)
}
