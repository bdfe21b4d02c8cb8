//! The OAuth port: its listener, its routes, and what happens around every request.

mod call;
mod cors;
mod listener;
pub(crate) mod path;
mod places;
pub(crate) mod reply;
mod routes;

use std::sync::Arc;

use anteroom_core::explain::{Reason, Refusal};
use anteroom_core::text;
use axum::Router;
use axum::extract::{Request, State};
use axum::http::header::ALLOW;
use axum::http::{Method, StatusCode};
use axum::response::{IntoResponse, Response};
pub(crate) use call::{Call, FORWARDING_HEADERS, host_name};
use futures_util::future::BoxFuture;
pub(crate) use listener::{Listener, Sockets};
pub(crate) use places::Places;
use routes::Route;
pub use routes::routes;

use crate::activity::Trace;
use crate::app::App;
use crate::faults;

pub(crate) type Answer = Result<Response, Refusal>;
pub(crate) type Handler = for<'a> fn(&'a Call, &'a mut Trace) -> BoxFuture<'a, Answer>;

pub(crate) fn router(app: Arc<App>) -> Router {
    let handler = |State(app), request| async move {
        // A task of its own, so that a caller who hangs up cannot stop a change half-way.
        let served = tokio::spawn(serve(app, request)).await;
        served.unwrap_or_else(|_| StatusCode::INTERNAL_SERVER_ERROR.into_response())
    };
    Router::new().fallback(handler).with_state(app)
}

async fn serve(app: Arc<App>, request: Request) -> Response {
    let (mut call, body) = Call::begin(app, request);
    let route = routes::find(call.path());
    let mut trace = Trace::default();
    let answer = async {
        call.check_host()?;
        route.origins.check(&call)?;
        if route.origins.is_preflight(&call) {
            trace.unrecorded = true;
            return Ok(cors::preflight(&call, route.methods));
        }
        if call.path() != call.head.uri.path() && !route.path.is_empty() {
            let (sent, path) = (call.head.uri.path(), call.path());
            trace.checks.warn(
                Reason::RequestMisspelledPath
                    .because(format!("{sent} is read as {path}."))
                    .sent(sent)
                    .expected(path),
            );
        }
        check_method(route, &call)?;
        call.read_body(body, route.takes_large_bodies).await?;
        faults::around(route.handler, route.endpoint, &mut call, &mut trace).await
    };

    let mut response = answer.await.unwrap_or_else(|refusal| {
        trace.checks.fail(refusal.clone());
        let mut response = route.refusals.render(&call, &call.disclose(refusal));
        if response.status() == StatusCode::METHOD_NOT_ALLOWED {
            reply::set(&mut response, ALLOW, &text::join(route.methods, ", "));
        }
        response
    });
    route.origins.allow(&call, &mut response);
    call.app.clone().activity.record(route.endpoint, call, trace, response).await
}

fn check_method(route: &Route, call: &Call) -> Result<(), Refusal> {
    let sent = &call.head.method;
    let method = if sent == Method::HEAD { "GET" } else { sent.as_str() };
    if route.methods.is_empty() || route.methods.contains(&method) {
        return Ok(());
    }
    Err(Reason::RequestMethod
        .because(format!("{} does not take {sent}.", call.path()))
        .sent(sent)
        .expected(route.methods.join(" or ")))
}
