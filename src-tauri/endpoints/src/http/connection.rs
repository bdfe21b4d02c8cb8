//! HTTP/1 on one connection, with the timeouts that `axum::serve` lacks.

use std::convert::Infallible;
use std::time::Duration;

use anteroom_core::limits;
use axum::extract::Request;
use axum::response::Response;
use futures_util::FutureExt;
use futures_util::future::BoxFuture;
use hyper::body::Incoming;
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::{TokioIo, TokioTimer};
use tokio::io::{AsyncRead, AsyncWrite};
use tokio_io_timeout::TimeoutWriter;
use tokio_util::sync::CancellationToken;

/// An idle connection is kept this long too.
pub const HEADER_TIMEOUT: Duration = Duration::from_secs(30);
/// A peer that has stopped reading is dropped after this long.
const WRITE_TIMEOUT: Duration = Duration::from_secs(20);

pub trait Stream: AsyncRead + AsyncWrite + Send + Unpin {}

impl<T: AsyncRead + AsyncWrite + Send + Unpin> Stream for T {}

pub type Answerer =
    Box<dyn Fn(Request<Incoming>) -> BoxFuture<'static, Result<Response, Infallible>> + Send>;

/// Once `closing` is cancelled, the request in flight is the last.
///
/// Nothing here is generic, so hyper is compiled once, and in this crate. The caller's is
/// optimised for size.
pub fn serve(
    stream: Box<dyn Stream>,
    answer: Answerer,
    closing: CancellationToken,
) -> BoxFuture<'static, ()> {
    let mut stream = TimeoutWriter::new(stream);
    stream.set_timeout(Some(WRITE_TIMEOUT));
    let connection = http1::Builder::new()
        .timer(TokioTimer::new())
        .header_read_timeout(HEADER_TIMEOUT)
        .max_buf_size(limits::HEAD_BYTES)
        .serve_connection(TokioIo::new(Box::pin(stream)), service_fn(answer));
    async move {
        let mut connection = std::pin::pin!(connection);
        if closing.run_until_cancelled(connection.as_mut()).await.is_none() {
            connection.as_mut().graceful_shutdown();
            let _ = connection.await;
        }
    }
    .boxed()
}
