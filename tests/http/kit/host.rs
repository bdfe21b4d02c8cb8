//! A client's web host on loopback, which answers as scripted and counts who reaches it.

use std::collections::HashMap;
use std::io::{self, Write};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use rcgen::{BasicConstraints, CertificateParams, CertifiedIssuer, DnType, IsCa, KeyPair};
use serde_json::Value;
use tempfile::NamedTempFile;
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};
use tokio::net::TcpListener;
use tokio::sync::Semaphore;
use tokio_rustls::TlsAcceptor;
use tokio_rustls::rustls::ServerConfig;
use tokio_rustls::rustls::crypto::aws_lc_rs::default_provider;
use tokio_rustls::rustls::pki_types::PrivateKeyDer;

use super::document;

pub const HOST: &str = "app.test";
const TLS_HANDSHAKE: &str = "\x16";

#[derive(Clone)]
pub enum Delivery {
    Whole,
    /// In chunks, with no Content-Length.
    Chunked,
    /// The body again and again, until the reader hangs up.
    Endless,
    /// A byte a second.
    Drip,
    /// Half of the promised body.
    Cut,
    /// Not even a status line, until the gate opens.
    Held(Gate),
}

#[derive(Clone)]
pub struct Gate(Arc<Semaphore>);

impl Gate {
    pub fn new() -> Self {
        Self(Semaphore::new(0).into())
    }

    pub fn open(&self) {
        self.0.add_permits(1);
    }
}

#[derive(Clone)]
pub struct Response {
    status: u16,
    headers: Vec<(String, String)>,
    body: Vec<u8>,
    delivery: Delivery,
}

impl Response {
    pub fn new(content_type: &str, body: impl Into<Vec<u8>>) -> Self {
        let headers = vec![("content-type".into(), content_type.into())];
        Self { status: 200, headers, body: body.into(), delivery: Delivery::Whole }
    }

    pub fn json(body: &Value) -> Self {
        Self::new("application/json", body.to_string())
    }

    pub fn status(self, status: u16) -> Self {
        Self { status, ..self }
    }

    pub fn header(mut self, name: &str, value: &str) -> Self {
        self.headers.retain(|(known, _)| known != name);
        self.headers.push((name.into(), value.into()));
        self
    }

    pub fn delivery(self, delivery: Delivery) -> Self {
        Self { delivery, ..self }
    }

    async fn send(self, stream: &mut (impl AsyncWrite + Unpin)) -> io::Result<()> {
        let Self { status, headers, body, delivery } = self;
        if let Delivery::Held(gate) = &delivery {
            drop(gate.0.acquire().await);
        }
        let framing = match delivery {
            Delivery::Chunked | Delivery::Endless => "transfer-encoding: chunked".into(),
            _ => format!("content-length: {}", body.len()),
        };
        let fields: String = headers.iter().map(|(k, v)| format!("{k}: {v}\r\n")).collect();
        let head = format!("HTTP/1.1 {status} -\r\nconnection: close\r\n{fields}{framing}\r\n\r\n");
        stream.write_all(head.as_bytes()).await?;

        let chunk =
            |part: &[u8]| [format!("{:x}\r\n", part.len()).as_bytes(), part, b"\r\n"].concat();
        match delivery {
            Delivery::Whole | Delivery::Held(_) => stream.write_all(&body).await?,
            Delivery::Cut => stream.write_all(&body[..body.len() / 2]).await?,
            Delivery::Chunked => {
                for part in body.chunks(1000).chain([&[][..]]) {
                    stream.write_all(&chunk(part)).await?;
                }
            }
            Delivery::Endless => loop {
                stream.write_all(&chunk(&body)).await?;
            },
            Delivery::Drip => {
                for byte in body {
                    stream.write_all(&[byte]).await?;
                    stream.flush().await?;
                    tokio::time::sleep(Duration::from_secs(1)).await;
                }
            }
        }
        stream.shutdown().await
    }
}

#[derive(Default)]
struct Site {
    responses: HashMap<String, Response>,
    connections: usize,
    requests: Vec<String>,
}

pub struct Host {
    pub port: u16,
    scheme: &'static str,
    ca: NamedTempFile,
    site: Arc<Mutex<Site>>,
}

impl Host {
    /// With a certificate from a CA of its own for `app.test`, `localhost` and 127.0.0.1.
    pub async fn https() -> Self {
        Self::start("https").await
    }

    pub async fn http() -> Self {
        Self::start("http").await
    }

    async fn start(scheme: &'static str) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let (tls, ca) = certify();
        let host =
            Self { port: listener.local_addr().unwrap().port(), scheme, ca, site: Arc::default() };
        let site = host.site.clone();
        tokio::spawn(async move {
            while let Ok((stream, _)) = listener.accept().await {
                site.lock().unwrap().connections += 1;
                let (site, tls) = (site.clone(), tls.clone());
                tokio::spawn(async move {
                    match scheme {
                        "https" => converse(tls.accept(stream).await?, &site).await,
                        _ => converse(stream, &site).await,
                    }
                });
            }
        });
        host
    }

    pub fn ca_file(&self) -> &str {
        self.ca.path().to_str().unwrap()
    }

    pub fn url(&self, path: &str) -> String {
        format!("{}://{HOST}:{}{path}", self.scheme, self.port)
    }

    /// Returns the URL. Other paths are not found.
    pub fn serve(&self, path: &str, response: Response) -> String {
        self.site.lock().unwrap().responses.insert(path.into(), response);
        self.url(path)
    }

    /// A valid document for `path`, with `members` laid over it.
    pub fn document(&self, path: &str, members: Value) -> Response {
        Response::json(&document(&self.url(path), members))
    }

    /// Serves such a document at `/client.json`, and returns the client id.
    pub fn publish(&self, members: Value) -> String {
        self.serve("/client.json", self.document("/client.json", members))
    }

    pub fn connections(&self) -> usize {
        self.site.lock().unwrap().connections
    }

    /// The head of each request, in lower case.
    pub fn requests(&self) -> Vec<String> {
        self.site.lock().unwrap().requests.clone()
    }
}

fn certify() -> (TlsAcceptor, NamedTempFile) {
    let mut authority = CertificateParams::default();
    authority.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
    authority.distinguished_name.push(DnType::CommonName, "Test CA");
    let authority = CertifiedIssuer::self_signed(authority, KeyPair::generate().unwrap()).unwrap();
    let mut ca = NamedTempFile::new().unwrap();
    ca.write_all(authority.pem().as_bytes()).unwrap();

    let key = KeyPair::generate().unwrap();
    let names = CertificateParams::new([HOST, "localhost", "127.0.0.1"].map(String::from)).unwrap();
    let chain = vec![names.signed_by(&key, &authority).unwrap().der().clone()];
    let config = ServerConfig::builder_with_provider(default_provider().into())
        .with_safe_default_protocol_versions()
        .unwrap()
        .with_no_client_auth()
        .with_single_cert(chain, PrivateKeyDer::Pkcs8(key.serialize_der().into()))
        .unwrap();
    (Arc::new(config).into(), ca)
}

async fn converse(
    mut stream: impl AsyncRead + AsyncWrite + Unpin,
    site: &Mutex<Site>,
) -> io::Result<()> {
    let mut head = String::new();
    while !head.ends_with("\r\n\r\n") {
        head.push(stream.read_u8().await?.into());
        if head == TLS_HANDSHAKE {
            return Response::new("text/plain", "not TLS").status(400).send(&mut stream).await;
        }
    }
    let response = {
        let mut site = site.lock().unwrap();
        site.requests.push(head.to_lowercase());
        site.responses.get(head.split(' ').nth(1).unwrap_or_default()).cloned()
    };
    let not_found = || Response::new("text/plain", "not found").status(404);
    response.unwrap_or_else(not_found).send(&mut stream).await
}
