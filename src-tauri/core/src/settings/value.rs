//! How each type of setting is read from text and written back.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};
use std::time::Duration;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::{
    AccessTokenFormat, DcrMode, DpopMode, ExcessScopes, RequirePkce, SecretsChoice, SigningAlg,
};
use crate::text;
use crate::values::{
    HostList, Issuer, IssuerPath, Origin, Proxy, Resource, Scopes, TokenProfile, time,
};

/// The control that edits a setting.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema, TS)]
#[serde(tag = "type", rename_all = "snake_case")]
pub enum Input {
    Switch,
    Choice { options: Vec<String> },
    Number,
    Span,
    List,
    Text,
}

pub(super) trait Value: Sized {
    fn input() -> Input;
    fn parse(text: &str) -> Result<Self, String>;
    fn show(&self) -> String;

    fn parse_default(text: &str) -> Result<Self, String> {
        Self::parse(text)
    }
}

/// A setting whose default is worked out where it is used.
impl<T: Value> Value for Option<T> {
    fn input() -> Input {
        T::input()
    }

    fn parse(text: &str) -> Result<Self, String> {
        T::parse(text).map(Some)
    }

    fn show(&self) -> String {
        self.as_ref().map(T::show).unwrap_or_default()
    }

    fn parse_default(_: &str) -> Result<Self, String> {
        Ok(None)
    }
}

macro_rules! values {
    ($($type:ty: $input:expr, $parse:expr, $show:expr;)+) => {$(
        impl Value for $type {
            fn input() -> Input {
                $input
            }

            fn parse(text: &str) -> Result<Self, String> {
                $parse(text)
            }

            fn show(&self) -> String {
                $show(self)
            }
        }
    )+};
}

values! {
    bool: Input::Switch, parse_switch, bool::to_string;
    u16: Input::Number, |text| number(text, u16::MAX), u16::to_string;
    u32: Input::Number, |text| number(text, u32::MAX), u32::to_string;
    Duration: Input::Span, time::parse_span, |span: &Self| time::show_span(*span);
    String: Input::Text, |text: &str| Ok(text.into()), String::clone;
    Issuer: Input::Text, str::parse, Issuer::to_string;
    IssuerPath: Input::Text, str::parse, |path: &Self| path.as_str().into();
    Proxy: Input::Text, str::parse, Proxy::to_string;
    Vec<Origin>: Input::List, |list| text::items(list).map(str::parse).collect(), |list| text::join(list, " ");
    Resource: Input::Text, resource, Resource::to_string;
    Vec<Resource>: Input::List, |list| text::items(list).map(resource).collect(), |list| text::join(list, " ");
    Scopes: Input::List, |list| parse_scopes(&unquoted(list)), Scopes::to_string;
    HostList: Input::List, |list| unquoted(list).parse(), HostList::to_string;
    Vec<IpAddr>: Input::List, listeners, |list| text::join(list, " ");
    Vec<SocketAddr>: Input::List, name_servers, |list| text::join(list, " ");
    DcrMode: choice(Self::WORDS), str::parse, Self::to_string;
    DpopMode: choice(Self::WORDS), str::parse, Self::to_string;
    ExcessScopes: choice(Self::WORDS), str::parse, Self::to_string;
    TokenProfile: choice(Self::WORDS), str::parse, Self::to_string;
    AccessTokenFormat: choice(Self::WORDS), str::parse, Self::to_string;
    RequirePkce: choice(Self::WORDS), str::parse, Self::to_string;
    SigningAlg: choice(Self::WORDS), str::parse, Self::to_string;
    SecretsChoice: choice(Self::WORDS), str::parse, Self::to_string;
}

fn choice(words: &[&str]) -> Input {
    Input::Choice { options: words.iter().map(|&word| word.into()).collect() }
}

/// In `"a", "b"` the quotes would become part of names that nothing has.
fn unquoted(list: &str) -> String {
    let items = text::items(list).map(|item| item.trim_matches(text::QUOTES));
    text::join(items.filter(|item| !item.is_empty()), " ")
}

pub(crate) fn parse_switch(text: &str) -> Result<bool, String> {
    match text.to_ascii_lowercase().as_str() {
        "true" | "yes" | "on" | "1" => Ok(true),
        "false" | "no" | "off" | "0" => Ok(false),
        _ => Err("expected true or false".into()),
    }
}

fn number<T: std::str::FromStr + std::fmt::Display>(text: &str, most: T) -> Result<T, String> {
    text.replace('_', "").parse().map_err(|_| format!("expected a whole number from 0 to {most}"))
}

fn resource(text: &str) -> Result<Resource, String> {
    Resource::parse(text).map_err(|_| "expected an absolute URI without a fragment".into())
}

pub(crate) fn parse_scopes(spaced: &str) -> Result<Scopes, String> {
    Scopes::parse(spaced).map_err(|_| "expected scopes of printable ASCII, without quotes".into())
}

fn listeners(list: &str) -> Result<Vec<IpAddr>, String> {
    let mut addresses = Vec::new();
    for item in text::items(list) {
        match item.trim_matches(['[', ']']).parse() {
            Ok(address) => addresses.push(address),
            Err(_) if item.eq_ignore_ascii_case("localhost") => {
                addresses.extend([IpAddr::from(Ipv4Addr::LOCALHOST), Ipv6Addr::LOCALHOST.into()]);
            }
            Err(_) => return Err("expected IP addresses; the port is ANTEROOM_PORT".into()),
        }
    }
    Ok(addresses)
}

fn name_servers(list: &str) -> Result<Vec<SocketAddr>, String> {
    let server =
        |item: &str| item.parse().or_else(|_| item.parse().map(|ip| SocketAddr::new(ip, 53)));
    let servers: Result<_, _> = text::items(list).map(server).collect();
    servers.map_err(|_| "expected an IP address and port for each, such as 127.0.0.1:53".into())
}
