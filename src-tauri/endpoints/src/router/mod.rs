//! What happens around every request: the checks before its handler, the faults, and its record.

mod routes;

use std::sync::Arc;
use std::time::Instant;

use anteroom_core::cimd::pin;
use anteroom_core::explain::{Checks, OAuthError, Reason, Refusal, Verdict};
use anteroom_core::{limits, paths, text};
use anteroom_engine::Engine;
use anteroom_engine::activity::{RawExchange, Recorder, Trace};
use anteroom_engine::cimd::Resolver;
use anteroom_engine::clients::{Clients, Registrar};
use anteroom_engine::context::{Clock, Policies};
use anteroom_engine::faults::Faults;
use anteroom_engine::keys::Keyring;
use anteroom_engine::metrics::Metrics;
use anteroom_engine::nodes::Copies;
use anteroom_engine::tokens::Tokens;
use anteroom_store::Store;
use anteroom_store::tables::Endpoint;
use axum::Router;
use axum::body::{Body, Bytes, HttpBody};
use axum::extract::{Request, State};
use axum::http::header::{ALLOW, CONTENT_TYPE};
use axum::http::{Method, StatusCode};
use axum::response::{IntoResponse, Response};
pub use routes::routes;
use routes::{Refusals, Route};

use crate::authorize::{Devices, SignIns};
use crate::faults::{after, before};
use crate::http::{Answer, Call, TokenChallenge, cors, dpop, is_media_type, refusal_page, reply};
use crate::mcp::{Gateways, Notes};

/// Only the router sees all the services. A handler gets those that its route names.
struct Services {
    clock: Clock,
    store: Arc<Store>,
    policies: Arc<Policies>,
    keyring: Arc<Keyring>,
    resolver: Arc<Resolver>,
    clients: Arc<Clients>,
    registrar: Arc<Registrar>,
    tokens: Arc<Tokens>,
    recorder: Arc<Recorder>,
    faults: Arc<Faults>,
    copies: Arc<Copies>,
    metrics: Arc<Metrics>,
    gateways: Arc<Gateways>,
    sign_ins: SignIns,
    devices: Arc<Devices>,
    notes: Notes,
}

/// The router expects a request's extensions to hold its peer's `SocketAddr`.
pub fn router(engine: &Engine, auto_approve: bool) -> Router {
    let engine = engine.clone();
    let devices = Arc::new(Devices::new(engine.store.clone(), &engine.transient));
    let services = Services {
        gateways: Arc::new(Gateways {
            store: engine.store.clone(),
            copies: engine.copies.clone(),
            policies: engine.policies.clone(),
            tokens: engine.tokens.clone(),
            keyring: engine.keyring.clone(),
            upstreams: engine.upstreams.clone(),
            clock: engine.clock.clone(),
        }),
        sign_ins: SignIns::new(&engine, devices.clone(), auto_approve),
        devices,
        notes: Notes::default(),
        clock: engine.clock,
        store: engine.store,
        policies: engine.policies,
        keyring: engine.keyring,
        resolver: engine.resolver,
        clients: engine.clients,
        registrar: engine.registrar,
        tokens: engine.tokens,
        recorder: engine.recorder,
        faults: engine.faults,
        copies: engine.copies,
        metrics: engine.metrics,
    };
    let handler = |State(services), request| async move {
        // The request gets its own task, so that a caller who hangs up cannot stop a change half-way.
        let served = tokio::spawn(serve(services, request)).await;
        served.unwrap_or_else(|_| StatusCode::INTERNAL_SERVER_ERROR.into_response())
    };
    Router::new().fallback(handler).with_state(Arc::new(services))
}

async fn serve(services: Arc<Services>, request: Request) -> Response {
    let (began, (head, body)) = (Instant::now(), request.into_parts());
    // The health check looks for itself, and says what it finds.
    let caught_up =
        if head.uri.path() == paths::HEALTH { Ok(()) } else { services.copies.catch_up().await };
    let mut call = Call::new(head, services.policies.current(), services.clock.now());
    let mut trace = Trace::default();
    let route = routes::find(call.path());
    if route.is_some() && !call.is_at_moved_route {
        warn_of_misspelling(&call, &mut trace);
    }
    let route = route.unwrap_or(&routes::UNKNOWN);

    let answer = match caught_up {
        Ok(()) => answer(&services, route, &mut call, body, &mut trace).await,
        Err(error) => Err(error.into()),
    };
    let mut response = answer.unwrap_or_else(|error| {
        // The span has the route and not the path, which may hold a secret.
        let span = tracing::info_span!("request", method = %call.head.method, route = route.path, from = %call.address);
        let refusal = pin::blame(span.in_scope(|| error.report()), &trace.checks);
        trace.checks.fail(refusal.clone());
        refuse(route, &call, call.disclose(refusal))
    });
    route.origins.allow(&call, &mut response);
    dpop::offer_nonce(&services.tokens, &call, &mut response).await;
    let refused_for = trace.checks.with(Verdict::Failed).next().map(|why| why.reason);
    services.metrics.count(route.endpoint, response.status(), refused_for, began.elapsed());

    if !services.recorder.admits(&trace) {
        return response;
    }
    let (response, recorded) = copy_response(response).await;
    let (at, address) = (call.now, call.address);
    let mut request = Request::from_parts(call.head, call.body);
    // The extensions hold the connection's slot, which must not wait for the event to be written.
    request.extensions_mut().clear();
    services.recorder.record(RawExchange {
        endpoint: route.endpoint,
        trace,
        at,
        took: began.elapsed(),
        address,
        request,
        response: recorded,
    });
    response
}

async fn answer(
    services: &Services,
    route: &Route,
    call: &mut Call,
    body: Body,
    trace: &mut Trace,
) -> Answer {
    let Services { store, tokens, faults, .. } = services;
    call.check_host()?;
    route.origins.check(call)?;
    if route.origins.is_preflight(call) {
        trace.unrecorded = true;
        return Ok(cors::preflight(call, route.methods));
    }
    check_method(route, call)?;
    let limit = body_limit(tokens, route, call, body.size_hint().upper()).await;
    call.read_body(body, limit).await?;

    if faults.is_empty() {
        return (route.handler)(services, call, trace).await;
    }
    let answer = match before::strike(faults, store, tokens, route.endpoint, call, trace).await {
        Some(Err(refusal)) => return Err(refusal),
        Some(challenge) => challenge,
        None => (route.handler)(services, call, trace).await,
    };
    after::strike(faults, route.endpoint, call, trace, answer).await
}

fn warn_of_misspelling(call: &Call, trace: &mut Trace) {
    let (sent, path) = (call.head.uri.path(), call.path());
    if sent != path {
        let warning = Reason::RequestMisspelledPath.because(format!("{sent} is read as {path}."));
        trace.checks.warn(warning.sent(sent).expected(path));
    }
}

fn check_method(route: &Route, call: &Call) -> Result<(), Refusal> {
    let sent = &call.head.method;
    let method = if sent == Method::HEAD { "GET" } else { sent.as_str() };
    if route.methods.is_empty() || route.methods.contains(&method) {
        return Ok(());
    }
    let refusal = Reason::RequestMethod
        .because(format!("{} does not take {sent}.", call.path()))
        .sent(sent)
        .expected(route.methods.join(" or "));
    if route.path == paths::HOME {
        let fix = format!("For the sample MCP server, use {}.", call.policy.mcp());
        return Err(refusal.caused_by("That address is the issuer, not an endpoint.", fix));
    }
    Err(refusal)
}

async fn body_limit(tokens: &Tokens, route: &Route, call: &Call, announced: Option<u64>) -> usize {
    let may_be_large = announced.is_none_or(|bytes| bytes > limits::BODY_BYTES as u64);
    if route.signed_in_body_bytes > limits::BODY_BYTES
        && may_be_large
        && let Some(token) = call.access_token()
        && tokens.read(token, call.now, &mut Checks::default()).await.is_ok()
    {
        return route.signed_in_body_bytes;
    }
    limits::BODY_BYTES
}

fn refuse(route: &Route, call: &Call, refusal: Refusal) -> Response {
    use OAuthError::*;
    let is_resource = matches!(route.endpoint, Endpoint::Userinfo | Endpoint::Mcp);
    let challenge = || TokenChallenge::new(call, refusal.clone());
    let mut response = match (route.refusals, refusal.error) {
        (Refusals::Page, _) => refusal_page(&refusal),
        (_, InvalidToken | InsufficientScope) if !is_resource => {
            TokenChallenge { is_dpop: false, ..challenge() }.into_response()
        }
        (_, InvalidToken | InsufficientScope | InvalidDpopProof | UseDpopNonce) if is_resource => {
            challenge().into_response()
        }
        (Refusals::Json, _) => reply::error(&refusal, call.header("authorization").is_some()),
        (Refusals::Json401, _) => reply::error(&refusal, true),
    };
    // OAuth 2.1 §3.2.4 has no 403.
    if route.endpoint == Endpoint::Token && refusal.error == AccessDenied {
        *response.status_mut() = StatusCode::BAD_REQUEST;
    }
    reply::set_retry_after(&mut response, &refusal);
    if response.status() == StatusCode::METHOD_NOT_ALLOWED {
        reply::set(&mut response, ALLOW, &text::join(route.methods, ", "));
    }
    response
}

/// Returns the response, and a copy of it for Activity, which keeps only JSON bodies.
async fn copy_response(response: Response) -> (Response, Response<Bytes>) {
    let (head, mut body) = response.into_parts();
    let media_type = head.headers.get(CONTENT_TYPE).and_then(|value| value.to_str().ok());
    let mut copy = Response::new(Bytes::new());
    *copy.status_mut() = head.status;
    *copy.headers_mut() = head.headers.clone();
    // A body of known size is in memory already. A stream must not be waited for.
    if media_type.is_some_and(|it| is_media_type(it, &mime::APPLICATION_JSON))
        && body.size_hint().exact().is_some()
    {
        *copy.body_mut() = axum::body::to_bytes(body, usize::MAX).await.unwrap_or_default();
        body = Body::from(copy.body().clone());
    }
    (Response::from_parts(head, body), copy)
}
