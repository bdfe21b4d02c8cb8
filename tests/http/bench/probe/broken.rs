//! Servers with one defect each.

use futures_util::future::join_all;

use super::zoo::Quirk::{self, *};
use super::zoo::Zoo;
use super::{named, probe, reasons};
use crate::kit::*;

async fn report_on(quirk: Quirk) -> Value {
    let server = Anteroom::start().await;
    probe(&server, &Zoo::start(&server, quirk).await.url, None).await
}

/// Each server fails these checks, for this reason, and no others.
async fn assert_failures(zoo: &[(Quirk, &str, &str)]) {
    let reports = join_all(zoo.iter().map(|&(quirk, ..)| report_on(quirk))).await;
    for ((quirk, reason, checks), report) in zoo.iter().zip(reports) {
        let expected: Vec<_> =
            checks.split(' ').map(|check| format!("{check} probe.{reason}")).collect();
        assert_eq!(reasons(&report, "failed"), expected, "{quirk:?}");
    }
}

#[tokio::test]
async fn a_request_that_is_left_open_fails() {
    assert_failures(&[
        (SessionForToken, "every_request", "every_request.session every_request.other_messages"),
        (ChecksOnlyInitialize, "every_request", "every_request.session every_request.other_messages every_request.get every_request.delete"),
        (NewEraOpen, "every_request", "every_request.no_handshake"),
        (ResourcesOpen, "every_request", "every_request.other_messages"),
        (NotificationsOpen, "every_request", "every_request.other_messages"),
        (SlashOpen, "every_request", "every_request.other_messages"),
        (GetOpen, "every_request", "every_request.get"),
        (DeleteOpen, "every_request", "every_request.delete"),
        (SharesSessions, "session_owner", "session.other_user"),
        (AnyoneEndsSessions, "session_owner", "session.other_user"),
        (CountsSessions, "session_id", "session.id"),
    ])
    .await;
    let report = report_on(OnlyPresenceInSession).await;
    assert_mentions(
        reasons(&report, "failed").join(","),
        &["refuses.expired probe.expiry", "refuses.garbage"],
    );
}

#[tokio::test]
async fn a_loose_check_of_scopes_or_of_the_header_fails() {
    assert_failures(&[
        (IgnoresScope, "scope_unchecked", "scopes.other"),
        (ScopeIs401, "scope_status", "scopes.other"),
        (ScopeBySubstring, "scope_unchecked", "scopes.alike"),
        (ScopeOnlyIfPresent, "scope_unchecked", "scopes.none"),
        (AnyOneScope, "scope_unchecked", "scopes.partial"),
        (TakesQuery, "query_token", "refuses.query_token"),
        (AnyScheme, "malformed", "refuses.other_scheme"),
        (Bare401, "challenge", "challenge.invalid_token"),
    ])
    .await;
    let report = report_on(CrashesOnGarbage).await;
    assert_mentions(reasons(&report, "failed").join(","), &["refuses.garbage probe.status"]);
}

#[tokio::test]
async fn a_loose_check_of_the_signature_fails() {
    assert_failures(&[
        (TrustsUnknownKid, "signature", "refuses.unknown_key refuses.own_key refuses.key_url"),
        (TrustsOwnKey, "signature", "refuses.own_key"),
        (TrustsNone, "signature", "refuses.unsigned"),
        (PublicKeyAsSecret, "signature", "refuses.public_key_as_secret"),
        (CachesBySignature, "signature", "refuses.altered"),
        (FollowsJku, "key_url", "refuses.key_url"),
    ])
    .await;
}

#[tokio::test]
async fn a_loose_check_of_a_claim_fails() {
    assert_failures(&[
        (IgnoresExpiry, "expiry", "refuses.expired refuses.just_expired"),
        (HalfHourLeeway, "expiry", "refuses.just_expired"),
        (IgnoresNbf, "not_before", "refuses.not_yet_valid"),
        (IssuerByPrefix, "other_issuer", "refuses.similar_issuer"),
        (IssuerOptional, "other_issuer", "refuses.no_issuer"),
        (AudienceByPrefix, "audience", "refuses.similar_audience"),
        (AudienceIsPrefix, "audience", "refuses.similar_audience"),
        (AnyLocalAudience, "audience", "refuses.neighbour_audience"),
        (AudienceOptional, "audience", "refuses.no_audience"),
        (AnyAudienceList, "audience", "refuses.audience_list"),
    ])
    .await;
    let report = report_on(ActiveIsEnough).await;
    assert_mentions(
        reasons(&report, "failed").join(","),
        &["probe.refresh_token", "probe.audience"],
    );
}

#[tokio::test]
async fn refusing_what_is_valid_fails() {
    assert_failures(&[
        (CapitalBearer, "too_strict", "accepts.lower_case_scheme"),
        (AudienceOnlyString, "too_strict", "accepts.audience_list"),
        (ExactScopes, "too_strict", "accepts.extra_scopes"),
    ])
    .await;
}

#[tokio::test]
async fn what_no_must_forbids_is_a_warning() {
    for (quirk, warning) in [
        (PublicInitialize, "every_request.initialize probe.every_request"),
        (ExpiryOptional, "refuses.no_expiry probe.expiry"),
        (IgnoresCrit, "refuses.critical_header probe.critical_header"),
        (LimitsRequests, "control probe.control"),
        (Bare403, "scopes.challenge probe.scope_status"),
    ] {
        let report = report_on(quirk).await;
        assert_eq!(
            (named(&report, "failed"), reasons(&report, "warned")),
            (json!([]), vec![warning.into()])
        );
    }
}

#[tokio::test]
async fn a_refusal_does_not_count_once_the_good_token_is_refused_too() {
    let report = report_on(LocksAfterBadToken).await;
    assert_eq!(reasons(&report, "failed"), ["control probe.control"]);
    assert!(!named(&report, "passed").to_string().contains("refuses."), "{report}");
    assert_mentions(report["not_tested"].to_string(), &["refuses.expired"]);
}

#[tokio::test]
async fn the_cause_is_named() {
    let report = report_on(IssuerWithSlash).await;
    assert_eq!(reasons(&report, "failed"), ["metadata.authorization_servers probe.issuer"]);
    assert_mentions(report["findings"].to_string(), &["AnyHttpUrl"]);

    let report = report_on(WrongKeyUrl).await;
    assert_mentions(
        report["findings"].to_string(),
        &["probe.token_refused", "GET /oauth/keys.json", "/jwks"],
    );
    assert_mentions(column(&report["not_tested"], "name").to_string(), &["refuses", "scopes"]);
}

#[tokio::test]
async fn a_verdict_that_is_cached_past_expiry_fails() {
    // On a busy machine, the token can expire before its first use, and is then not tested.
    eventually("the short-lived token is used in time", async || {
        reasons(&report_on(CachesForEver).await, "failed")
            == ["refuses.expired_since_use probe.expiry"]
    })
    .await;
}
