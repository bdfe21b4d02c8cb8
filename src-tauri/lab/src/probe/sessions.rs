//! Whether a session is its user's alone (MCP, Security Best Practices).

use anteroom_core::explain::Reason;
use anteroom_store::secret::random_id;
use reqwest::{Method, StatusCode};

use super::Probe;
use super::conversation::{Channel, Credentials};
use super::good_token::GoodToken;
use super::refusals::NO_CONTROL;

const OTHER_USER: &str = "session.other_user";
/// Two random ids of any sound length differ in more places than this. A counter or a clock does not.
const FEWEST_DIFFERENCES: usize = 7;

impl Probe<'_> {
    pub(super) async fn check_sessions(&mut self, good: &GoodToken) {
        let Some(first) = self.channel().session else {
            return self.findings.pass("session", "The server keeps no sessions");
        };
        let Ok((_, Some(channel))) = self.open(&self.gates.good).await else {
            return self.skip("session", "The server did not begin a second session.");
        };
        self.check_session_id(&first, channel.session.as_deref().unwrap_or_default());
        match &good.other_users {
            Ok(token) => self.check_owner(&channel, &Credentials::bearer(token)).await,
            Err(why) => self.skip(OTHER_USER, why),
        }
        self.close(&channel, &self.gates.good).await;
        // A server may keep one session for each user, and have ended the first for this one.
        self.control().await;
    }

    fn check_session_id(&mut self, one: &str, other: &str) {
        let differences = one.bytes().zip(other.bytes()).filter(|(a, b)| a != b).count();
        if differences + one.len().abs_diff(other.len()) >= FEWEST_DIFFERENCES {
            return self.findings.pass("session.id", "Two session ids are far apart");
        }
        let finding = Reason::ProbeSessionId.because("One session id gives away the next.");
        self.fail("session.id", finding.sent(format!("{one}, then {other}")));
    }

    async fn check_owner(&mut self, channel: &Channel, stranger: &Credentials) {
        if !self.list_tools(stranger).await.is_ok_and(|reply| reply.is_admission()) {
            return self.skip(OTHER_USER, "The server does not let the second user in at all.");
        }
        if !self.lists(channel, &self.gates.good).await {
            return self.skip(OTHER_USER, NO_CONTROL);
        }
        let mut unknown = channel.clone();
        unknown.session = Some(random_id());
        if self.lists(&unknown, stranger).await {
            return self.skip(OTHER_USER, "The server takes a session id that it never gave out, so the probe cannot tell whose session it uses.");
        }

        let taken = |how: &str| {
            Reason::ProbeSessionOwner
                .because(format!("One user's token {how} another user's session."))
        };
        let Ok(listed) = self.ask(channel, "tools/list", stranger).await else {
            return self.skip(OTHER_USER, "The request got no answer.");
        };
        if listed.is_admission() {
            return self.fail(OTHER_USER, taken("lists tools in"));
        }
        let stream = self.without_body(Method::GET, channel, stranger).await;
        if stream.is_ok_and(|reply| reply.status.is_success() && reply.is_event_stream()) {
            return self.fail(OTHER_USER, taken("opens the event stream of"));
        }
        let ended = self.without_body(Method::DELETE, channel, stranger).await;
        if ended.is_ok_and(|reply| reply.status.is_success())
            && !self.lists(channel, &self.gates.good).await
        {
            return self.fail(OTHER_USER, taken("ends"));
        }
        match listed.status {
            StatusCode::TOO_MANY_REQUESTS => self.skip(OTHER_USER, "The server answered 429."),
            status => self
                .findings
                .pass(OTHER_USER, format!("{} for another user's session", status.as_u16())),
        }
    }

    async fn lists(&self, channel: &Channel, credentials: &Credentials) -> bool {
        self.ask(channel, "tools/list", credentials).await.is_ok_and(|reply| reply.is_admission())
    }
}
