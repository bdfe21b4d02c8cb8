use std::ops::Index;

use reqwest::header::HeaderMap;
use serde_json::Value;
use url::Url;

use super::decode;

/// The verdict of a reply that refuses nothing.
pub const OK: &str = "ok";

#[derive(Debug, Clone)]
pub struct Reply {
    pub status: u16,
    pub headers: HeaderMap,
    pub text: String,
    /// The JSON body, or the parameters of a redirect, or the facts on an error page.
    pub json: Value,
}

impl Reply {
    pub async fn read(response: reqwest::Response) -> reqwest::Result<Self> {
        let (status, headers) = (response.status().as_u16(), response.headers().clone());
        let mut reply = Self { status, headers, text: response.text().await?, json: Value::Null };
        reply.json = match Url::parse(reply.header("location")) {
            Ok(target) => target.query_pairs().collect(),
            Err(_) => anteroom_core::json::read(&reply.text).unwrap_or_else(|_| reply.facts()),
        };
        Ok(reply)
    }

    fn facts(&self) -> Value {
        let fact = |label: &str| {
            let value = self.between(&format!("<dt>{label}</dt>"), "</dd>")?;
            Some((label.to_lowercase(), shown(value)))
        };
        ["Error", "Reason", "At", "Sent", "Expected", "Rule", "Fix"]
            .into_iter()
            .filter_map(fact)
            .collect()
    }

    pub fn between(&self, before: &str, after: &str) -> Option<&str> {
        self.text.split_once(before)?.1.split(after).next()
    }

    /// A page's words, as a person reads them.
    pub fn shown(&self) -> String {
        shown(&self.text)
    }

    pub fn header(&self, name: &str) -> &str {
        self.headers.get(name).map_or("", |value| value.to_str().unwrap())
    }

    /// Where a page's form is posted.
    pub fn form(&self) -> Option<&str> {
        self.between("action=\"", "\"")
    }

    pub fn asks_consent(&self) -> bool {
        self.form() == Some("/authorize/consent")
    }

    /// The refusal's reason code, or [`OK`].
    #[track_caller]
    pub fn verdict(&self) -> &str {
        self.json["reason"].as_str().unwrap_or_else(|| {
            assert!(self.status < 400, "{} with no reason: {}", self.status, self.shown());
            OK
        })
    }

    #[track_caller]
    pub fn status_and_verdict(&self) -> (u16, &str) {
        (self.status, self.verdict())
    }

    #[track_caller]
    pub fn refusal(&self) -> (u16, &str, &str) {
        (self.status, &self["error"], self.verdict())
    }

    #[track_caller]
    pub fn ok(self) -> Self {
        assert_eq!(self.verdict(), OK, "{}", self.json);
        self
    }

    /// Of the access token in a token response.
    #[track_caller]
    pub fn claims(&self) -> Value {
        decode(&self["access_token"]).claims
    }
}

impl Index<&str> for Reply {
    type Output = str;

    #[track_caller]
    fn index(&self, member: &str) -> &str {
        match self.json[member].as_str() {
            Some(text) => text,
            None => panic!("no {member} in {} {}", self.status, self.json),
        }
    }
}

fn shown(html: &str) -> String {
    let text: String =
        html.split('<').map(|part| part.split_once('>').map_or(part, |p| p.1)).collect();
    let entities =
        [("&#34;", "\""), ("&#39;", "'"), ("&#60;", "<"), ("&#62;", ">"), ("&#38;", "&")];
    let text = entities.into_iter().fold(text, |text, (entity, c)| text.replace(entity, c));
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}
