//! Settings: one table, read from layers, of which each overrides the one before.

pub mod env_file;
mod table;
mod value;

use std::collections::BTreeMap;
use std::fmt;

pub use table::{
    AccessTokenFormat, DcrMode, DpopMode, ExcessScopes, RequirePkce, SecretsChoice, Setting,
    Settings, SigningAlg,
};
pub use value::Input;
pub(crate) use value::{parse_scopes, parse_switch};

use crate::values::address::{AddressClass, classify};
use crate::values::{Proxy, hosts::HostPattern};

crate::words! {
    /// Where a value came from, weakest first.
    Source {
        Default = "default",
        Stored = "stored",
        /// The file that the server was started with.
        Config = "config",
        Environment = "environment",
        Flag = "flag",
    }
}

impl Source {
    /// Whether this source overrides what the console and the CLI store.
    pub fn locks(self) -> bool {
        self > Self::Stored
    }
}

/// Values as text, by source.
#[derive(Debug, Clone, Default)]
pub struct Layers(BTreeMap<(Source, Setting), String>);

impl Layers {
    pub fn set(&mut self, source: Source, setting: Setting, value: impl Into<String>) {
        self.0.insert((source, setting), value.into());
    }

    pub fn unset(&mut self, source: Source, setting: Setting) {
        self.0.remove(&(source, setting));
    }

    pub fn get(&self, source: Source, setting: Setting) -> Option<&str> {
        self.0.get(&(source, setting)).map(String::as_str)
    }

    /// The value from the strongest source. An empty one is skipped, unless the setting is a list.
    fn effective(&self, setting: Setting) -> (Source, &str) {
        let counts = |text: &&str| !text.is_empty() || setting.input() == Input::List;
        let given =
            |&source| Some((source, self.get(source, setting).map(unquote).filter(counts)?));
        Source::ALL.iter().rev().find_map(given).unwrap_or((Source::Default, setting.default()))
    }

    pub fn resolve(&self) -> Result<Settings, BadSetting> {
        let settings = Settings::read(self)?;
        let bad = |setting, problem: String| BadSetting {
            setting,
            source: settings.source(setting),
            value: settings.text(setting),
            problem,
        };
        if let Some(cause) = settings.exposure().filter(|_| settings.cimd_allow_insecure_fetch) {
            let problem = format!("it is refused while the server is exposed, and {cause}");
            return Err(bad(Setting::CimdAllowInsecureFetch, problem));
        }
        let is_link_local = |pattern: &&HostPattern| {
            matches!(pattern, HostPattern::Range(range)
                if [range.network(), range.broadcast()].map(classify) == [AddressClass::LinkLocal; 2])
        };
        if let Some(range) = settings.cimd_private_hosts.iter().find(is_link_local) {
            let problem = format!("{range} is link-local, where clouds keep their credentials");
            return Err(bad(Setting::CimdPrivateHosts, problem));
        }
        if settings.trusted_proxies.iter().any(|proxy| !matches!(proxy, HostPattern::Range(_))) {
            return Err(bad(Setting::TrustedProxies, "expected addresses or ranges".into()));
        }
        for source in [Source::Stored, Source::Config] {
            let setting = Setting::CimdProxy;
            if let Some(text) = self.get(source, setting).filter(|text| text.contains('@')) {
                let problem = "a password would reach backups and exports, so set it in the environment or an --env-file".into();
                return Err(BadSetting { setting, source, value: setting.redact(text), problem });
            }
        }
        if settings.tls_key.is_some() && settings.tls_cert.is_none() {
            return Err(bad(Setting::TlsKey, format!("it needs {}", Setting::TlsCert)));
        }
        for (setting, span) in [
            (Setting::AccessTokenTtl, settings.access_token_ttl),
            (Setting::RefreshTokenTtl, settings.refresh_token_ttl),
            (Setting::DcrUnusedTtl, settings.dcr_unused_ttl),
        ] {
            if span.is_zero() {
                return Err(bad(setting, "expected a second at least".into()));
            }
        }
        Ok(settings)
    }
}

/// Some tools pass an env file's quotes on as part of the value.
fn unquote(text: &str) -> &str {
    let mut text = text.trim();
    while let Some(within) =
        crate::text::QUOTES.iter().find_map(|&it| text.strip_prefix(it)?.strip_suffix(it))
    {
        text = within.trim();
    }
    text
}

impl Settings {
    /// The scheme of the listener. Behind a tunnel, the issuer's may differ.
    pub fn scheme(&self) -> &'static str {
        if self.tls || self.tls_cert.is_some() { "https" } else { "http" }
    }

    /// Why other machines can reach the server, if they can.
    pub fn exposure(&self) -> Option<String> {
        if let Some(issuer) = self.issuer.as_ref().filter(|issuer| !issuer.is_loopback()) {
            return Some(format!("the issuer is {issuer}"));
        }
        if let Some(address) = self.listen.iter().find(|address| !address.is_loopback()) {
            return Some(format!("it listens on {address}"));
        }
        let host = self.extra_hosts.iter().find(|host| !host.is_loopback())?;
        Some(format!("it answers to the host {host}"))
    }
}

impl Setting {
    pub fn is_path(self) -> bool {
        matches!(self, Self::CimdExtraCa | Self::TlsCert | Self::TlsKey)
    }

    /// A value as it may be quoted in an error.
    fn redact(self, text: &str) -> String {
        if self == Self::CimdProxy { Proxy::without_credentials(text) } else { text.into() }
    }

    /// What is at stake while this switch is on.
    pub fn risk(self) -> Option<&'static str> {
        match self {
            Self::CimdAllowInsecureFetch => {
                Some("Any client can make this server fetch over http and from private addresses.")
            }
            Self::CimdAllowPrivilegedScopes => Some(
                "Anyone who can publish a document can ask users for the privileged scopes on the CIMD list.",
            ),
            Self::InsecureOpenSignIn => {
                Some("Anyone who reaches this server can sign in as any user, with no password.")
            }
            _ => None,
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct BadSetting {
    pub setting: Setting,
    pub source: Source,
    pub value: String,
    pub problem: String,
}

impl fmt::Display for BadSetting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { setting, source, value, problem } = self;
        let place = match source {
            Source::Config => " (from the config file)",
            Source::Environment => " (from the environment)",
            Source::Flag => " (from a flag)",
            Source::Default | Source::Stored => "",
        };
        write!(f, "{setting}{place} cannot be '{value}': {problem}.")
    }
}

impl std::error::Error for BadSetting {}

#[cfg(test)]
mod tests {
    use super::*;

    fn environment(values: &[(Setting, &str)]) -> Result<Settings, BadSetting> {
        let mut layers = Layers::default();
        for &(setting, value) in values {
            layers.set(Source::Environment, setting, value);
        }
        layers.resolve()
    }

    #[test]
    fn quotes_around_a_value_or_its_items_are_no_part_of_it() {
        let settings = environment(&[
            (Setting::CimdBlockedHosts, r#""a.example", "b.example""#),
            (Setting::CimdAllowedScopes, "'mcp:read' 'mcp:write'"),
            (Setting::CimdExtraCa, r#""'ca.pem'""#),
        ])
        .unwrap();
        assert_eq!(settings.text(Setting::CimdBlockedHosts), "a.example b.example");
        assert_eq!(settings.text(Setting::CimdAllowedScopes), "mcp:read mcp:write");
        assert_eq!(settings.text(Setting::CimdExtraCa), "ca.pem");
    }

    #[test]
    fn each_layer_beats_the_one_before() {
        let mut layers = Layers::default();
        assert_eq!(layers.resolve().unwrap().port, 7591);
        for (source, port) in
            [Source::Stored, Source::Config, Source::Environment, Source::Flag].into_iter().zip(1..)
        {
            layers.set(source, Setting::Port, port.to_string());
            let settings = layers.resolve().unwrap();
            assert_eq!((settings.port, settings.source(Setting::Port)), (port, source));
        }
    }

    #[test]
    fn values_are_read_as_people_write_them() {
        let settings = environment(&[
            (Setting::CimdEnabled, " \"FALSE\" "),
            (Setting::DcrMode, "Review"),
            (Setting::SigningAlg, "es256"),
            (Setting::DcrAllowedScopes, "a, b  c,"),
            (Setting::CimdAllowedScopes, ""),
            (Setting::DcrMaxClients, "1_000"),
            (Setting::Port, ""),
        ])
        .unwrap();
        assert!(!settings.cimd_enabled);
        assert_eq!((settings.dcr_mode, settings.signing_alg), (DcrMode::Review, SigningAlg::Es256));
        assert_eq!(settings.text(Setting::DcrAllowedScopes), "a b c");
        assert_eq!(settings.cimd_allowed_scopes, Some(Default::default()));
        assert_eq!((settings.dcr_max_clients, settings.port), (1000, 7591));
    }

    #[test]
    fn a_bad_value_is_an_error_that_names_it() {
        for (setting, value) in [
            (Setting::CimdEnabled, "maybe"),
            (Setting::Port, "70000"),
            (Setting::Issuer, "https://auth.example/tenant"),
            (Setting::AccessTokenTtl, "0s"),
            (Setting::CimdDnsServers, "dns.example"),
            (Setting::CimdPrivateHosts, "169.254.0.0/16"),
            (Setting::TrustedProxies, "proxy.example"),
        ] {
            let message = environment(&[(setting, value)]).unwrap_err().to_string();
            assert!(message.contains(setting.as_str()) && message.contains(value), "{message}");
        }
    }

    #[test]
    fn insecure_fetch_is_refused_by_every_kind_of_exposure() {
        let insecure = (Setting::CimdAllowInsecureFetch, "true");
        assert!(environment(&[insecure, (Setting::ExtraHosts, "app.localhost")]).is_ok());
        for exposure in [
            (Setting::Issuer, "https://auth.example"),
            (Setting::Listen, "0.0.0.0"),
            (Setting::ExtraHosts, "anteroom"),
        ] {
            assert_eq!(environment(&[insecure, exposure]).unwrap_err().setting, insecure.0);
        }
    }
}
