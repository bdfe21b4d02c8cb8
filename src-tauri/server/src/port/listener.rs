//! Accepts connections. `axum::serve` cannot free its port before its last request ends.

use std::io::{self, ErrorKind};
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};
use std::sync::Arc;
use std::time::Duration;

use anteroom_endpoints::connection::{self, HEADER_TIMEOUT, Stream};
use anteroom_store::{ErrorCode, Result};
use axum::Router;
use axum::body::Body;
use axum::extract::Request;
use futures_util::{FutureExt, TryFutureExt};
use http_body_util::BodyExt;
use socket2::SockRef;
use tokio::io::AsyncWriteExt;
use tokio::net::{TcpListener, TcpSocket, TcpStream};
use tokio_rustls::TlsAcceptor;
use tokio_rustls::server::TlsStream;
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;
use tower::ServiceExt;

use super::slots::{Answering, Receiving, Slot, Slots};

/// How long a stop waits for requests in flight. A fetch ends within it; a gateway's call may not.
const FINISH_TIMEOUT: Duration = Duration::from_secs(12);
const USE_HTTPS: &[u8] =
    b"HTTP/1.1 400 Bad Request\r\nContent-Type: text/plain\r\nConnection: close\r\n\r\n\
    This port serves https. Use https:// in the address.\n";

/// Bound to one port, and not yet answering.
pub struct Sockets(Vec<(TcpListener, SocketAddr)>);

impl Sockets {
    /// Given no addresses, it binds both loopback ones, or IPv4's alone on a machine without IPv6.
    pub fn bind(addresses: &[IpAddr], port: u16) -> Result<Self> {
        // The port that the system picks for the first address may be taken on the second.
        let mut retries = if port == 0 { 10 } else { 0 };
        loop {
            match Self::bind_once(addresses, port) {
                Err(error) if error.code == ErrorCode::PortTaken && retries > 0 => retries -= 1,
                bound => return bound,
            }
        }
    }

    fn bind_once(addresses: &[IpAddr], mut port: u16) -> Result<Self> {
        let loopback = [Ipv4Addr::LOCALHOST.into(), Ipv6Addr::LOCALHOST.into()];
        let mut sockets = Vec::new();
        let wanted = if addresses.is_empty() { &loopback } else { addresses };
        // By itself :: takes IPv4 too, which would clash with an IPv4 address beside it.
        let only_v6 = wanted.iter().any(IpAddr::is_ipv4);
        for ip in distinct(wanted) {
            let address = SocketAddr::new(ip, port);
            match listen(address, only_v6) {
                Ok(bound) => {
                    port = bound.1.port();
                    sockets.push(bound);
                }
                Err(cause) if cause.kind() == ErrorKind::AddrInUse => {
                    return Err(ErrorCode::PortTaken.with(format!(
                        "Port {port} is in use on {ip}. Stop the program that has it, or choose another port with --port or ANTEROOM_PORT."
                    )));
                }
                Err(_) if addresses.is_empty() && ip.is_ipv6() => {}
                Err(cause) => {
                    return Err(ErrorCode::BadSetting.with(format!(
                        "Cannot listen on {address}: {cause}. Check ANTEROOM_LISTEN and ANTEROOM_PORT."
                    )));
                }
            }
        }
        Ok(Self(sockets))
    }

    pub fn port(&self) -> u16 {
        self.0.first().map_or(0, |(_, address)| address.port())
    }

    pub fn serve(
        self,
        router: Router,
        tls: Option<TlsAcceptor>,
        slots: Arc<Slots>,
        stop: CancellationToken,
    ) -> Listener {
        let (acceptors, connections) = (TaskTracker::new(), TaskTracker::new());
        let closing = stop.child_token();
        let addresses = self.0.iter().map(|(_, address)| *address).collect();
        let service =
            Service { router, tls: tls.clone(), slots: slots.clone(), closing: closing.clone() };
        for (socket, _) in self.0 {
            acceptors.spawn(accept(socket, service.clone(), connections.clone()));
        }
        acceptors.close();
        connections.close();
        Listener { addresses, tls, slots, stop, closing, acceptors, connections }
    }
}

/// The addresses without repeats, and without those that 0.0.0.0 or :: covers.
fn distinct(addresses: &[IpAddr]) -> Vec<IpAddr> {
    let mut kept = Vec::new();
    for &ip in addresses {
        let covers =
            |all: &IpAddr| all.is_unspecified() && all.is_ipv4() == ip.is_ipv4() && *all != ip;
        if !kept.contains(&ip) && !addresses.iter().any(covers) {
            kept.push(ip);
        }
    }
    kept
}

fn listen(address: SocketAddr, only_v6: bool) -> io::Result<(TcpListener, SocketAddr)> {
    let socket = if address.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }?;
    if address.is_ipv6() {
        SockRef::from(&socket).set_only_v6(only_v6)?;
    }
    // On Windows this option would let a second server take the port.
    socket.set_reuseaddr(cfg!(unix))?;
    socket.bind(address)?;
    let bound = socket.local_addr()?;
    Ok((socket.listen(1024)?, bound))
}

pub struct Listener {
    pub addresses: Vec<SocketAddr>,
    pub tls: Option<TlsAcceptor>,
    pub slots: Arc<Slots>,
    /// Stops this listener, and any that takes its place.
    pub stop: CancellationToken,
    closing: CancellationToken,
    acceptors: TaskTracker,
    connections: TaskTracker,
}

impl Listener {
    /// Frees the port. Requests in flight go on.
    pub async fn close(&self) {
        self.closing.cancel();
        self.acceptors.wait().await;
    }

    pub async fn finish(self) {
        self.stop.cancel();
        self.close().await;
        // Requests that take longer end with the process.
        let _ = tokio::time::timeout(FINISH_TIMEOUT, self.connections.wait()).await;
    }
}

#[derive(Clone)]
struct Service {
    router: Router,
    tls: Option<TlsAcceptor>,
    slots: Arc<Slots>,
    closing: CancellationToken,
}

async fn accept(socket: TcpListener, service: Service, connections: TaskTracker) {
    while let Some(accepted) = service.closing.run_until_cancelled(socket.accept()).await {
        match accepted {
            Ok((stream, peer)) => {
                let Some(slot) = service.closing.run_until_cancelled(service.slots.take()).await
                else {
                    return;
                };
                let evicted = slot.evicted.clone();
                let connection = service.clone().secure(stream, peer, slot);
                connections.spawn(evicted.run_until_cancelled_owned(connection));
            }
            // The process is most likely out of file descriptors, so it waits for some to close.
            Err(_) => tokio::time::sleep(Duration::from_millis(50)).await,
        }
    }
}

impl Service {
    async fn secure(self, stream: TcpStream, peer: SocketAddr, slot: Arc<Slot>) {
        let _ = stream.set_nodelay(true);
        let Some(tls) = &self.tls else { return self.serve(stream, peer, slot).await };
        let handshake = tokio::time::timeout(HEADER_TIMEOUT, handshake(stream, tls));
        if let Some(Ok(Ok(stream))) = self.closing.run_until_cancelled(handshake).await {
            self.serve(stream, peer, slot).await;
        }
    }

    async fn serve(self, stream: impl Stream + 'static, peer: SocketAddr, slot: Arc<Slot>) {
        let closing = self.closing.clone();
        let answer = move |mut request: Request<_>| {
            request.extensions_mut().insert(peer);
            request.extensions_mut().insert(closing.clone());
            request.extensions_mut().insert(slot.clone());
            let answering = Answering::begin(slot.clone());
            let request = request.map(|body| Receiving::new(body, slot.clone()));
            // The closure keeps the slot busy until the body is sent. Unlike other adapters,
            // `map_err` keeps the body's length known.
            let hold = move |error| {
                let _ = &answering;
                error
            };
            let response = self.router.clone().oneshot(request);
            response.map_ok(|response| response.map(|body| Body::new(body.map_err(hold)))).boxed()
        };
        connection::serve(Box::new(stream), Box::new(answer), self.closing).await;
    }
}

/// A caller who speaks plain http is told so, where TLS would only hang up.
async fn handshake(mut stream: TcpStream, tls: &TlsAcceptor) -> io::Result<TlsStream<TcpStream>> {
    let mut first = [0];
    stream.peek(&mut first).await?;
    if !first[0].is_ascii_uppercase() {
        return tls.accept(stream).await;
    }
    stream.write_all(USE_HTTPS).await?;
    stream.shutdown().await?;
    // Closing with the request unread would reset the connection, and lose the answer.
    tokio::io::copy(&mut stream, &mut tokio::io::sink()).await?;
    Err(ErrorKind::InvalidData.into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_address_that_another_covers_is_left_out() {
        let ips = |list: &str| list.split(' ').map(|ip| ip.parse().unwrap()).collect::<Vec<_>>();
        assert_eq!(distinct(&ips("127.0.0.1 0.0.0.0 ::1 0.0.0.0 ::")), ips("0.0.0.0 ::"));
    }

    #[tokio::test]
    async fn both_wildcards_share_a_port() {
        let has_ipv6 = std::net::TcpListener::bind("[::1]:0").is_ok();
        let both = [Ipv4Addr::UNSPECIFIED.into(), Ipv6Addr::UNSPECIFIED.into()];
        let bound = Sockets::bind(&both, 0).map(|sockets| sockets.0.len()).map_err(|it| it.code);
        assert!(bound == Ok(2) || !has_ipv6 && bound == Err(ErrorCode::BadSetting), "{bound:?}");
    }
}
