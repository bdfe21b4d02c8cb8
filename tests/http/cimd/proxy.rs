//! Fetching through a company's proxy.

use std::sync::{Arc, Mutex};

use base64::prelude::{BASE64_STANDARD, Engine};
use tokio::io::{AsyncReadExt, AsyncWriteExt, copy_bidirectional};
use tokio::net::{TcpListener, TcpStream};

use crate::kit::*;

/// It tunnels to one test host, whichever host it is asked for.
struct Proxy {
    address: String,
    requests: Arc<Mutex<Vec<String>>>,
}

impl Proxy {
    async fn to(host: &Host) -> Self {
        let (listener, port) = (TcpListener::bind("127.0.0.1:0").await.unwrap(), host.port);
        let address = listener.local_addr().unwrap().to_string();
        let requests = Arc::<Mutex<Vec<_>>>::default();
        let seen = requests.clone();
        tokio::spawn(async move {
            while let Ok((mut caller, _)) = listener.accept().await {
                let mut head = String::new();
                while !head.ends_with("\r\n\r\n") {
                    head.push(caller.read_u8().await.unwrap().into());
                }
                seen.lock().unwrap().push(head);
                let mut host = TcpStream::connect(("127.0.0.1", port)).await.unwrap();
                caller.write_all(b"HTTP/1.1 200 OK\r\n\r\n").await.unwrap();
                tokio::spawn(async move { copy_bidirectional(&mut caller, &mut host).await });
            }
        });
        Self { address, requests }
    }

    fn requests(&self) -> String {
        self.requests.lock().unwrap().concat()
    }
}

#[tokio::test]
async fn a_document_comes_through_the_proxy_which_resolves_its_host() {
    let server = Anteroom::start().await;
    let proxy = Proxy::to(&server.host).await;
    server.set("OAUTH_CIMD_PROXY", &format!("http://{}", proxy.address)).await;
    assert_eq!(server.cimd(USUAL).begin(USUAL).await.verdict(), "fetch.tls");

    server.set("OAUTH_CIMD_EXTRA_CA", server.host.ca_file()).await;
    server.cimd(USUAL).tokens().await;
    assert_mentions(proxy.requests(), &[&format!("CONNECT app.test:{}", server.host.port)]);
    assert_eq!(server.dns.asked(), [""; 0]);
}

#[tokio::test]
async fn the_rules_for_names_and_literal_addresses_hold_behind_a_proxy() {
    let server = Anteroom::with(&[("OAUTH_CIMD_BLOCKED_HOSTS", "blocked.test")]).await;
    let proxy = Proxy::to(&server.host).await;
    server.set("OAUTH_CIMD_PROXY", &proxy.address).await;
    for host in ["127.0.0.1", "[::1]", "localhost", "app.localhost", "intranet", "wiki.internal"] {
        let refused = server.app(&format!("https://{host}/client.json")).begin(USUAL).await;
        assert_eq!(refused.verdict(), "fetch.special_address", "{host}");
    }
    let blocked = server.app("https://blocked.test/client.json").begin(USUAL).await;
    assert_eq!(blocked.verdict(), "client_id.host_blocked");
    assert_eq!(proxy.requests(), "");
}

#[tokio::test]
async fn only_the_setting_names_the_proxy_and_its_password_is_shown_nowhere() {
    let host = Host::https().await;
    let (proxy, url) = (Proxy::to(&host).await, host.publish(USUAL));
    let folder = Folder::new().await.env("OAUTH_CIMD_EXTRA_CA", host.ca_file());
    let with_password = format!("http://me:hunter2@{}", proxy.address);

    let ignored = folder.env("HTTPS_PROXY", &with_password).run(&format!("check {url}")).await;
    assert_mentions(ignored.stdout, &["fetch.special_address"]);
    let stored = folder.fails(&format!("setting set OAUTH_CIMD_PROXY {with_password}")).await;
    assert_mentions(&stored, &["set it in the environment"]);

    let server = folder.env("OAUTH_CIMD_PROXY", &with_password).serve("").await;
    server.app(&url).tokens().await;
    assert_mentions(proxy.requests(), &[&BASE64_STANDARD.encode("me:hunter2")]);
    let vendors = folder.fails("setting set OAUTH_CIMD_PROXY proxy.test:3128:me:hunter2").await;
    let mut shown = stored + &vendors + &server.log();
    for command in ["setting list --json", "activity --json", "config export"] {
        shown += &folder.text(command).await;
    }
    assert!(!shown.contains("hunter2"));
}
