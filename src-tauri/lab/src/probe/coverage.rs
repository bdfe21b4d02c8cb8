//! Says what the probe did not look at, so that silence is never taken for a pass.

use super::Probe;

/// The first part of every check's name.
const GROUPS: [&str; 7] =
    ["metadata", "sign_in", "accepts", "every_request", "session", "scopes", "refuses"];

impl Probe<'_> {
    /// Lists each group of checks that the probe never came to.
    pub(super) fn skip_the_rest(&mut self, why: &str) {
        let dpop = self.dpop.other_key.as_ref().map(|_| "dpop");
        for group in GROUPS.into_iter().chain(dpop) {
            let checked = self.findings.iter().map(|check| &check.name);
            let remarked = self.notes.iter().chain(&self.not_tested).map(|remark| &remark.name);
            if !checked.chain(remarked).any(|name| name.split('.').next() == Some(group)) {
                self.skip(group, why);
            }
        }
    }

    pub(super) fn skip_what_is_out_of_sight(&mut self) {
        self.skip("tools", "The probe calls no tool, so it sees neither the scopes that one demands nor whether it passes the token on.");
        self.skip("key_rotation", "The probe does not rotate Anteroom's keys.");
    }
}
