//! The admin interface over HTTP, for the CLI and the browser console. It has a loopback port of
//! its own, which no tunnel to the OAuth port reaches.

use std::convert::Infallible;

use anteroom_admin::not_found;
use anteroom_core::request::credentials::under_scheme;
use anteroom_core::{address, json};
use anteroom_endpoints::host_name;
use anteroom_engine::Engine;
use anteroom_engine::metrics::Readings;
use anteroom_store::db::Topic;
use anteroom_store::secret::Hash;
use anteroom_store::tables::Frontend;
use anteroom_store::{Error, ErrorCode, Result};
use axum::Router;
use axum::body::Bytes;
use axum::extract::rejection::BytesRejection;
use axum::extract::{Path, Request, State};
use axum::http::header::*;
use axum::http::{HeaderMap, StatusCode, Uri};
use axum::middleware::{self, Next};
use axum::response::sse::{Event, KeepAlive, Sse};
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use futures_util::{StreamExt, stream};
use tokio::sync::broadcast::error::RecvError;
use tokio_util::sync::CancellationToken;
use tracing::Instrument;

use super::{Admin, openapi};
use crate::open::{Assets, Instance};

pub(super) const FRONTEND_HEADER: &str = "anteroom-door";

const CSP: &str = "default-src 'none'; script-src 'self'; style-src 'self'; font-src 'self'; img-src 'self' data:; \
    connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

#[derive(Clone)]
struct Console {
    instance: Instance,
    token: Hash,
    assets: Option<Assets>,
    closing: CancellationToken,
}

pub(crate) fn admin_router(
    instance: Instance,
    token: Hash,
    assets: Option<Assets>,
    closing: CancellationToken,
) -> Router {
    let console = Console { instance, token, assets, closing };
    Router::new()
        .route("/api/changes", get(changes))
        .route("/api/openapi.json", get(async || axum::Json(openapi::document())))
        .route("/metrics", get(metrics))
        .route("/api/{operation}", post(operate))
        .route_layer(middleware::from_fn_with_state(console.clone(), demand_token))
        .fallback(get(asset))
        .layer(middleware::from_fn(demand_own_origin))
        .with_state(console)
}

fn header<'a>(headers: &'a HeaderMap, name: &str) -> Option<&'a str> {
    headers.get(name).map(|value| value.to_str().unwrap_or_default())
}

async fn demand_own_origin(request: Request, next: Next) -> Response {
    let host = header(request.headers(), "host").unwrap_or_default();
    let is_loopback = host_name(host).is_some_and(|name| address::is_loopback_name(&name));
    let is_own = header(request.headers(), "origin")
        .is_none_or(|origin| origin.strip_prefix("http://") == Some(host));
    if is_loopback && is_own {
        return next.run(request).await;
    }
    let refusal = ErrorCode::Unauthorized
        .with("The console answers only its own pages, under a loopback name.");
    (StatusCode::FORBIDDEN, refusal).into_response()
}

async fn demand_token(
    State(console): State<Console>,
    request: Request,
    next: Next,
) -> Result<Response> {
    let sent = under_scheme("Bearer", header(request.headers(), "authorization"));
    if !sent.is_some_and(|token| console.token.matches(token)) {
        return Err(ErrorCode::Unauthorized.with(
            "The admin token is missing or wrong. Use the console address that the server printed at its last start.",
        ));
    }
    Ok(next.run(request).await)
}

async fn operate(
    State(console): State<Console>,
    Path(operation): Path<String>,
    headers: HeaderMap,
    body: Result<Bytes, BytesRejection>,
) -> Result<Response> {
    let body = match body {
        Ok(body) => body,
        Err(rejection) => {
            let error =
                ErrorCode::Invalid.with(format!("The arguments cannot be read: {rejection}."));
            return Ok((rejection.status(), error).into_response());
        }
    };
    let arguments =
        json::read(if body.is_empty() { &b"{}"[..] } else { &body }).map_err(|cause| {
            ErrorCode::Invalid.with(format!("The arguments are not JSON: {cause}."))
        })?;
    let frontend = match header(&headers, FRONTEND_HEADER).and_then(Frontend::from_word) {
        Some(frontend @ (Frontend::Cli | Frontend::Mcp)) => frontend,
        _ => Frontend::Browser,
    };
    let admin = Admin::in_process(console.instance, frontend);
    // The operation gets its own task, so that a closed tab cannot stop a change half-way.
    let span = tracing::info_span!("operation", name = operation, %frontend);
    let result =
        tokio::spawn(async move { admin.call(&operation, arguments).await }.instrument(span));
    let headers =
        [(CACHE_CONTROL, "no-store"), (PRAGMA, "no-cache"), (X_CONTENT_TYPE_OPTIONS, "nosniff")];
    Ok((headers, axum::Json(result.await.map_err(Error::internal)??)).into_response())
}

async fn metrics(State(console): State<Console>) -> Result<impl IntoResponse> {
    let Engine { store, recorder, metrics, .. } = console.instance.engine();
    let clients = async { store.read().await?.client_counts().await };
    let readings = Readings {
        clients: clients.await.ok(),
        events_dropped: recorder.dropped(),
        leads: store.team().is_none_or(|team| team.leads()),
    };
    Ok(([(CONTENT_TYPE, "text/plain; version=0.0.4; charset=utf-8")], metrics.render(readings)?))
}

async fn changes(State(console): State<Console>) -> impl IntoResponse {
    let batches =
        stream::unfold(console.instance.engine().store.changes(), |mut changes| async move {
            let topics = match changes.recv().await {
                Ok(topic) => vec![topic],
                Err(RecvError::Lagged(_)) => Topic::ALL.to_vec(),
                Err(RecvError::Closed) => return None,
            };
            Some((stream::iter(topics), changes))
        });
    let events = batches.flatten().map(|topic| Event::default().data(topic.as_str()));
    // The opening comment lets a browser see at once that it is connected.
    let events =
        stream::iter([Event::default().comment("ready")]).chain(events).map(Ok::<_, Infallible>);
    Sse::new(events.take_until(console.closing.cancelled_owned())).keep_alive(KeepAlive::default())
}

/// The console's own files hold no data, and a browser cannot send the token for them.
async fn asset(State(console): State<Console>, uri: Uri) -> Result<Response> {
    let path = Some(&uri.path()[1..]).filter(|path| !path.is_empty()).unwrap_or("index.html");
    let bytes = console.assets.and_then(|assets| assets(path));
    let bytes = bytes.ok_or_else(|| not_found("page", uri.path()))?;
    let media_type = mime_guess::from_path(path).first_raw().unwrap_or("application/octet-stream");
    let headers = [
        (CONTENT_TYPE, media_type),
        (CONTENT_SECURITY_POLICY, CSP),
        (X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (REFERRER_POLICY, "same-origin"),
        (CACHE_CONTROL, "no-cache"),
    ];
    Ok((headers, bytes).into_response())
}
