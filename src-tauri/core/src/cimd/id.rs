use std::str::FromStr;

use url::Url;

use crate::explain::{Checks, Reason, Refusal, Remedy, Step};
use crate::policy::Policy;
use crate::settings::Setting;
use crate::text;
use crate::values::limits;

/// A URL that is a client's identity. Ids compare as plain strings, so the raw text is kept.
#[derive(Debug, Clone, PartialEq)]
pub struct ClientIdUrl {
    raw: String,
    url: Url,
}

impl FromStr for ClientIdUrl {
    type Err = Refusal;

    /// Judges the raw text, because a URL parser drops dot segments and repairs slashes.
    fn from_str(raw: &str) -> Result<Self, Refusal> {
        let refuse = |fault: &str| {
            Reason::ClientIdMalformed
                .because(format!("The client id {raw} {fault}."))
                .sent(raw)
                .expected("a URL such as https://app.example/oauth/client.json")
        };
        let rest = raw.strip_prefix("https://").or_else(|| raw.strip_prefix("http://"));
        let rest = rest.ok_or_else(|| refuse("does not begin with https://"))?;
        let before_query = rest.split('?').next().unwrap_or_default();
        let (authority, path) = before_query.split_once('/').unwrap_or((before_query, ""));
        let is_forbidden = |c: char| !c.is_ascii_graphic() || c == '\\';
        // `Url` allows * and commas in a host, and a remedy would copy them into a host list.
        let is_odd_host = authority.starts_with('.')
            || authority.contains("..")
            || authority.contains(|c: char| !c.is_ascii_alphanumeric() && !"-._:[]".contains(c));
        let faults = [
            (raw.len() > limits::URL_BYTES, "is too long"),
            (!raw.is_ascii(), "is not ASCII: write the host in punycode, and encode the path"),
            (raw.contains(is_forbidden), "has a character that no URL may"),
            (raw.contains('#'), "has a fragment"),
            (authority.is_empty(), "has no host"),
            (authority.contains('@'), "has a user name"),
            (authority.contains('%'), "has an encoded host"),
            (is_odd_host, "has a host that is neither a name nor an address"),
            (path.is_empty(), "has no path"),
            (text::has_dot_segment(path), "has a . or .. segment"),
        ];
        if let Some((_, fault)) = faults.iter().find(|(found, _)| *found) {
            return Err(refuse(fault));
        }
        let url = Url::parse(raw).map_err(|error| refuse(&format!("is no URL: {error}")))?;
        Ok(Self { raw: raw.into(), url })
    }
}

impl ClientIdUrl {
    /// Whether a `client_id` is meant as a URL. Ids that the server makes never are.
    pub fn is_meant(client_id: &str) -> bool {
        let scheme = client_id.split_once(':').map(|(scheme, _)| scheme.to_ascii_lowercase());
        matches!(scheme.as_deref(), Some("http" | "https"))
    }

    pub fn as_str(&self) -> &str {
        &self.raw
    }

    pub fn url(&self) -> &Url {
        &self.url
    }

    pub fn host(&self) -> &str {
        self.url.host_str().unwrap_or_default()
    }

    /// Runs the checks that need no fetch.
    pub fn admit(
        &self,
        policy: &Policy,
        exposed: bool,
        checks: &mut Checks,
    ) -> Result<(), Refusal> {
        self.check_policy(policy)?;
        let raw = &self.raw;
        if self.url.scheme() != "https" && (exposed || !policy.settings.cimd_allow_insecure_fetch) {
            return Err(Reason::ClientIdNotHttps
                .because(format!("The client id {raw} does not use https."))
                .sent(raw)
                .expected(raw.replacen("http", "https", 1)));
        }
        let own = [policy.mcp(), policy.default_resource()];
        if raw.parse().is_ok_and(|id| own.iter().any(|resource| resource.is_same(&id))) {
            let description = format!("The client id {raw} is a resource of this server.");
            return Err(Reason::ClientIdIsServer.because(description).sent(raw));
        }
        checks.pass("client_id", format!("A well-formed URL on {}", self.host()));
        if self.url.query().is_some() {
            checks.warn(Reason::ClientIdHasQuery.because("The client id has a query.").sent(raw));
        }
        Ok(())
    }

    /// Whether the operator lets this URL be a client at all.
    pub fn check_policy(&self, policy: &Policy) -> Result<(), Refusal> {
        let settings = &policy.settings;
        let host = self.host();
        let blocks = settings.cimd_blocked_hosts.covering(host);
        let allowed = &settings.cimd_allowed_hosts;
        let refuse = |refusal: Refusal, remedy: Remedy| {
            Err(refusal.sent(&self.raw).remedy(remedy.unless_locked(settings)))
        };
        if !settings.cimd_enabled {
            let remedy = Remedy::new("Turn CIMD on", Step::enable(Setting::CimdEnabled));
            let why = "This server takes no URL as a client id.";
            refuse(Reason::ClientIdCimdOff.because(why), remedy)
        } else if !blocks.is_empty() {
            let label = format!("Unblock {}", blocks.join(", "));
            let step = Step::RemoveFromSetting { name: Setting::CimdBlockedHosts, items: blocks };
            let why = format!("The host {host} is blocked.");
            refuse(Reason::ClientIdHostBlocked.because(why), Remedy::new(label, step))
        } else if !allowed.is_empty() && !allowed.names(host) {
            let label = format!("Allow {host}");
            let step =
                Step::AddToSetting { name: Setting::CimdAllowedHosts, items: vec![host.into()] };
            let why = format!("The host {host} is not among the allowed hosts.");
            refuse(Reason::ClientIdHostNotAllowed.because(why), Remedy::new(label, step))
        } else {
            Ok(())
        }
    }
}
