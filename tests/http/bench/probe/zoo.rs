//! An MCP server that is correct, except for the one way in which a test has it differ.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use axum::Router;
use axum::extract::State;
use axum::http::{HeaderMap, Method, StatusCode, Uri};
use axum::response::{IntoResponse, Response};
use tokio::net::TcpListener;

use crate::kit::{Driver, Value, json};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Quirk {
    // These are allowed.
    Plain,
    Stateless,
    NoHandshake,
    BothEras,
    Introspects,
    NeedsNoScope,
    NeedsTwoScopes,
    NoGetBeforeAuth,
    NoGetAfterAuth,
    MalformedIs400,
    SessionBeforeAuth,
    FiveMinutesLeeway,
    OnlyRs256,
    EndsSessionOnBadToken,
    // These draw a warning.
    PublicInitialize,
    ExpiryOptional,
    IgnoresCrit,
    Bare403,
    LimitsRequests,
    // These are defects.
    ChecksOnlyInitialize,
    SessionForToken,
    OnlyPresenceInSession,
    NewEraOpen,
    ResourcesOpen,
    NotificationsOpen,
    SlashOpen,
    SharesSessions,
    AnyoneEndsSessions,
    CountsSessions,
    IgnoresScope,
    ScopeIs401,
    ScopeBySubstring,
    ScopeOnlyIfPresent,
    AnyOneScope,
    ExactScopes,
    GetOpen,
    DeleteOpen,
    TakesQuery,
    CrashesOnGarbage,
    AnyScheme,
    CapitalBearer,
    Bare401,
    TrustsUnknownKid,
    TrustsOwnKey,
    TrustsNone,
    FollowsJku,
    PublicKeyAsSecret,
    CachesBySignature,
    CachesForEver,
    IgnoresExpiry,
    HalfHourLeeway,
    IgnoresNbf,
    IssuerByPrefix,
    IssuerOptional,
    AudienceByPrefix,
    AudienceIsPrefix,
    AnyLocalAudience,
    AudienceOptional,
    AudienceOnlyString,
    AnyAudienceList,
    ActiveIsEnough,
    IssuerWithSlash,
    WrongKeyUrl,
    LocksAfterBadToken,
}
use Quirk::*;

pub struct Zoo {
    pub quirk: Quirk,
    pub anteroom: Driver,
    pub url: String,
    /// What `aud` has to be, which under some profiles is not the URL.
    pub audience: String,
    pub discovery: Value,
    /// The id and the secret with which it introspects.
    pub client: Value,
    pub verified: Mutex<HashMap<String, Value>>,
    owners: Mutex<HashMap<String, Value>>,
    methods: Mutex<Vec<String>>,
    is_locked: Mutex<bool>,
}

impl Zoo {
    pub async fn start(anteroom: &Driver, quirk: Quirk) -> Arc<Self> {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let url = format!("http://{}/mcp", listener.local_addr().unwrap());
        let client = json!({"client_name": "Zoo", "grant_types": ["client_credentials"]});
        let minted = anteroom.operate("issue_token", json!({"request": {"resource": url}})).await;
        let token = minted["access_token"].as_str().unwrap();
        let claims = anteroom.operate("inspect_token", json!({"token": token})).await;
        let zoo = Arc::new(Self {
            quirk,
            anteroom: anteroom.clone(),
            audience: claims["claims"]["aud"].as_str().unwrap().into(),
            url,
            discovery: anteroom.discovery().await,
            client: anteroom.operate("add_client", json!({"draft": client})).await,
            verified: Mutex::default(),
            owners: Mutex::default(),
            methods: Mutex::default(),
            is_locked: Mutex::default(),
        });
        let router = Router::new().fallback(answer).with_state(zoo.clone());
        tokio::spawn(axum::serve(listener, router).into_future());
        zoo
    }

    pub fn is(&self, quirk: Quirk) -> bool {
        self.quirk == quirk
    }

    pub fn was_asked(&self, method: &str) -> bool {
        self.methods.lock().unwrap().iter().any(|asked| asked == method)
    }

    fn needed(&self) -> &[&str] {
        match self.quirk {
            NeedsNoScope => &[],
            NeedsTwoScopes | AnyOneScope => &["mcp:read", "mcp:write"],
            _ => &["mcp:read"],
        }
    }

    fn metadata(&self) -> Response {
        let slash = if self.is(IssuerWithSlash) { "/" } else { "" };
        let issuer = format!("{}{slash}", self.discovery["issuer"].as_str().unwrap());
        axum::Json(json!({"resource": self.url, "authorization_servers": [issuer]})).into_response()
    }

    fn challenge(&self, status: StatusCode, error: &str) -> Response {
        if self.is(Bare401) && error == "invalid_token" || self.is(Bare403) && status == 403 {
            return status.into_response();
        }
        let metadata = self.url.replace("/mcp", "/.well-known/oauth-protected-resource/mcp");
        let parameters = [
            ("resource_metadata", metadata),
            ("scope", self.needed().join(" ")),
            ("error", error.into()),
        ];
        let parameters = parameters.iter().filter(|(_, value)| !value.is_empty());
        let parameters: Vec<_> =
            parameters.map(|(name, value)| format!("{name}=\"{value}\"")).collect();
        (status, [("www-authenticate", format!("Bearer {}", parameters.join(", ")))])
            .into_response()
    }

    /// The token's subject.
    async fn authenticate(&self, header: &str, uri: &Uri) -> Result<Value, Response> {
        let in_query = uri.query().and_then(|query| query.strip_prefix("access_token="));
        let is_bearer = |scheme: &str| match self.quirk {
            AnyScheme => true,
            CapitalBearer => scheme == "Bearer",
            _ => scheme.eq_ignore_ascii_case("bearer"),
        };
        let token = match (&header.split(' ').collect::<Vec<_>>()[..], in_query) {
            (&[scheme, token], _) if is_bearer(scheme) => token,
            (_, Some(token)) if self.is(TakesQuery) => token,
            _ if self.is(MalformedIs400) && !header.is_empty() => {
                return Err(self.challenge(StatusCode::BAD_REQUEST, "invalid_request"));
            }
            _ => return Err(self.challenge(StatusCode::UNAUTHORIZED, "")),
        };
        if self.is(CrashesOnGarbage) && !token.contains('.') {
            return Err(StatusCode::INTERNAL_SERVER_ERROR.into_response());
        }
        let claims = self.verify(token).await.filter(|_| !*self.is_locked.lock().unwrap());
        let Some(claims) = claims else {
            *self.is_locked.lock().unwrap() = self.is(LocksAfterBadToken);
            return Err(self.challenge(StatusCode::UNAUTHORIZED, "invalid_token"));
        };
        if self.has_scopes(&claims) {
            return Ok(claims["sub"].clone());
        }
        let status =
            if self.is(ScopeIs401) { StatusCode::UNAUTHORIZED } else { StatusCode::FORBIDDEN };
        Err(self.challenge(status, "insufficient_scope"))
    }

    fn has_scopes(&self, claims: &Value) -> bool {
        let held = match claims.get("scope").or(claims.get("scp")) {
            Some(Value::Array(list)) => {
                list.iter().filter_map(Value::as_str).collect::<Vec<_>>().join(" ")
            }
            held => held.and_then(Value::as_str).unwrap_or_default().into(),
        };
        let has = |scope: &&str| held.split(' ').any(|it| it == *scope);
        match self.quirk {
            IgnoresScope => true,
            ScopeBySubstring => held.contains("mcp:read"),
            ScopeOnlyIfPresent if held.is_empty() => true,
            AnyOneScope => self.needed().iter().any(has),
            ExactScopes => held == "mcp:read",
            _ => self.needed().iter().all(has),
        }
    }

    fn open_session(&self, owner: Value) -> String {
        let mut owners = self.owners.lock().unwrap();
        let mut bytes = [0; 16];
        aws_lc_rs::rand::fill(&mut bytes).unwrap();
        let id = if self.is(CountsSessions) {
            format!("session-{}", self.methods.lock().unwrap().len())
        } else {
            format!("{:032x}", u128::from_le_bytes(bytes))
        };
        owners.insert(id.clone(), owner);
        id
    }
}

async fn answer(
    State(zoo): State<Arc<Zoo>>,
    verb: Method,
    uri: Uri,
    headers: HeaderMap,
    body: String,
) -> Response {
    if !uri.path().starts_with("/mcp") {
        return zoo.metadata();
    }
    let header = |name: &str| headers.get(name).map_or("", |value| value.to_str().unwrap());
    let (session, authorization) = (header("mcp-session-id"), header("authorization"));
    let message: Value = anteroom_core::json::read(&body).unwrap_or_default();
    let method = message["method"].as_str().unwrap_or_default();
    zoo.methods.lock().unwrap().push(method.into());
    if zoo.is(LimitsRequests) && zoo.methods.lock().unwrap().len() > 120 {
        return StatusCode::TOO_MANY_REQUESTS.into_response();
    }
    let is_new_era = header("mcp-protocol-version") == "2026-07-28";
    let speaks_new_era = matches!(zoo.quirk, NoHandshake | BothEras | NewEraOpen);
    let needs_session = !is_new_era && method != "initialize" && !zoo.is(Stateless);

    if verb != Method::POST && matches!(zoo.quirk, NoGetBeforeAuth | NoHandshake) {
        return StatusCode::METHOD_NOT_ALLOWED.into_response();
    }
    if zoo.is(SessionBeforeAuth) && method != "initialize" && session.is_empty()
        || zoo.is(NoHandshake) && !is_new_era
    {
        return StatusCode::BAD_REQUEST.into_response();
    }
    let is_open = match zoo.quirk {
        PublicInitialize => method == "initialize",
        ChecksOnlyInitialize => method != "initialize",
        SessionForToken => !session.is_empty() && authorization.is_empty() && verb == Method::POST,
        OnlyPresenceInSession => !session.is_empty() && !authorization.is_empty(),
        NewEraOpen => is_new_era,
        ResourcesOpen => method.starts_with("resources/"),
        NotificationsOpen => method.starts_with("notifications/"),
        SlashOpen => uri.path() == "/mcp/",
        GetOpen => verb == Method::GET,
        DeleteOpen => verb == Method::DELETE,
        _ => false,
    };
    let user = match zoo.authenticate(authorization, &uri).await {
        Ok(user) => user,
        Err(_) if is_open => Value::Null,
        Err(refusal) => {
            if zoo.is(EndsSessionOnBadToken) {
                zoo.owners.lock().unwrap().remove(session);
            }
            return refusal;
        }
    };
    if is_new_era && !speaks_new_era || message.is_array() {
        return StatusCode::BAD_REQUEST.into_response();
    }
    let is_shared = zoo.is(SharesSessions) || zoo.is(AnyoneEndsSessions) && verb == Method::DELETE;
    let may_use = |owner: &Value| is_shared || *owner == user || owner.is_null() || user.is_null();
    if needs_session && !zoo.owners.lock().unwrap().get(session).is_some_and(may_use) {
        return StatusCode::NOT_FOUND.into_response();
    }

    let result = |result: Value| {
        axum::Json(json!({"jsonrpc": "2.0", "id": message["id"], "result": result}))
    };
    let hello = result(json!({"protocolVersion": "2025-11-25"}));
    match (verb.as_str(), method) {
        ("GET" | "DELETE", _) if matches!(zoo.quirk, NoGetAfterAuth | Stateless) => {
            StatusCode::METHOD_NOT_ALLOWED.into_response()
        }
        ("GET", _) => {
            let silence = futures_util::stream::pending::<std::io::Result<String>>();
            ([("content-type", "text/event-stream")], axum::body::Body::from_stream(silence))
                .into_response()
        }
        ("DELETE", _) => {
            zoo.owners.lock().unwrap().remove(session);
            StatusCode::OK.into_response()
        }
        (_, "initialize") if zoo.is(Stateless) => hello.into_response(),
        (_, "initialize") => ([("mcp-session-id", zoo.open_session(user))], hello).into_response(),
        (_, "notifications/initialized") => StatusCode::ACCEPTED.into_response(),
        _ => result(json!({"tools": [{"name": "echo"}]})).into_response(),
    }
}
