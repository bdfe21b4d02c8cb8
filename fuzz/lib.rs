//! What the fuzz targets share.

use std::sync::LazyLock;

use anteroom_core::explain::{Checks, Refusal};
use anteroom_core::policy::Policy;
use anteroom_core::scope::{Catalogue, ScopeEntry, Tier};
use anteroom_core::settings::Layers;
use anteroom_core::text::visible;

pub static POLICY: LazyLock<Policy> = LazyLock::new(|| {
    let read = ScopeEntry { name: "mcp:read".into(), tier: Tier::Read, description: String::new() };
    Policy::new(Layers::default().resolve().unwrap(), Catalogue::new([read]), 7591)
});

/// Whatever came in, an explanation is fit for a terminal and for a header.
pub fn assert_harmless(checks: &Checks) {
    for check in checks.iter() {
        assert_eq!(visible(&check.summary), check.summary);
        let Some(explanation) = check.explanation.clone() else { continue };
        for (_, text) in explanation.details() {
            assert_eq!(visible(&text), text);
        }
        let description = Refusal::from(explanation).error_description();
        assert!(description.bytes().all(|b| (b' '..=b'~').contains(&b) && !br#""\"#.contains(&b)));
    }
}
