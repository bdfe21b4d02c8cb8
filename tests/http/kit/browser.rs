//! A person's browser: it keeps cookies and posts forms, and stops at a redirect.

use std::collections::BTreeMap;
use std::sync::Mutex;

use serde_json::{Value, json};

use super::{Driver, Reply, merged};

/// What a browser types if it is asked. No user has it until a test sets it.
pub const PASSWORD: &str = "correct horse battery";

pub struct Browser {
    pub server: Driver,
    cookies: Mutex<BTreeMap<String, String>>,
}

impl Browser {
    pub fn new(server: Driver) -> Self {
        Self { server, cookies: Mutex::default() }
    }

    pub async fn authorize(&self, params: &Value) -> Reply {
        self.open("/authorize", params).await
    }

    pub async fn open(&self, path: &str, params: &Value) -> Reply {
        self.keep_cookies(self.with_cookies().query(path, params).await)
    }

    pub async fn submit(&self, page: &Reply, fields: Value) -> Reply {
        let action =
            page.form().unwrap_or_else(|| panic!("no form: {} {}", page.status, page.json));
        let hidden = json!({"request": page.between(r#"name="request" value=""#, "\"")});
        self.keep_cookies(self.with_cookies().post(action, &merged(hidden, fields)).await)
    }

    /// Signs in as alice, if the page asks who is there.
    pub async fn identify(&self, page: Reply) -> Reply {
        match page.form() {
            Some("/authorize/sign-in") => {
                self.submit(&page, json!({"user": "alice", "password": PASSWORD})).await
            }
            _ => page,
        }
    }

    /// Clicks through to the redirect, or to an error page.
    pub async fn approve(&self, page: Reply) -> Reply {
        match self.identify(page).await {
            page if page.asks_consent() => self.submit(&page, json!({"decision": "allow"})).await,
            end => end,
        }
    }

    fn with_cookies(&self) -> Driver {
        let cookies = self.cookies.lock().unwrap();
        let pairs: Vec<_> = cookies.iter().map(|(name, value)| format!("{name}={value}")).collect();
        self.server.with_header("cookie", &pairs.join("; "))
    }

    fn keep_cookies(&self, reply: Reply) -> Reply {
        for cookie in reply.headers.get_all("set-cookie") {
            let pair = cookie.to_str().unwrap().split(';').next().unwrap();
            let (name, value) = pair.split_once('=').unwrap();
            self.cookies.lock().unwrap().insert(name.into(), value.into());
        }
        reply
    }
}
