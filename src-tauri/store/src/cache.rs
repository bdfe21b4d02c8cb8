//! Bounded caches in memory.

/// A bounded map that forgets what was least recently used. moka's default policy would turn new
/// entries away instead, and so let a flood keep a good client out.
pub fn lru<V: Clone + Send + Sync + 'static>(capacity: u32) -> moka::sync::Cache<String, V> {
    let policy = moka::policy::EvictionPolicy::lru();
    moka::sync::Cache::builder().max_capacity(capacity.into()).eviction_policy(policy).build()
}
