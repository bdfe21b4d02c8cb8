use std::net::Ipv4Addr;

use rcgen::{CertificateParams, Issuer, KeyPair};
use reqwest::Certificate;

use crate::kit::*;

async fn fetch(url: &str, trusted: &str) -> reqwest::Result<Reply> {
    let client = reqwest::Client::builder()
        .no_proxy()
        .tls_certs_only(Certificate::from_pem(trusted.as_bytes()))
        .resolve("localhost", (Ipv4Addr::LOCALHOST, 0).into())
        .resolve("bank.test", (Ipv4Addr::LOCALHOST, 0).into());
    Reply::read(client.build()?.get(url).send().await?).await
}

const METADATA: &str = "/.well-known/oauth-protected-resource/mcp";

#[tokio::test]
async fn the_local_ca_is_made_once_and_its_key_is_kept_with_the_secrets() {
    let folder = Folder::new().await;
    let server = folder.serve("--tls").await;
    let authority = folder.read("data/ca.pem");
    assert_mentions(server.log(), &["NODE_EXTRA_CA_CERTS=", "data/ca.pem", "installs it nowhere"]);
    for host in ["localhost", "127.0.0.1"] {
        let origin = format!("https://{host}:{}", server.port);
        let metadata = fetch(&(origin.clone() + METADATA), &authority).await.unwrap();
        assert_eq!(metadata["resource"], origin + "/mcp");
    }
    assert_mentions(server.get("/healthz").await.text, &["Use https://"]);
    server.stop().await;

    let holds_a_key = |bytes: &Vec<u8>| String::from_utf8_lossy(bytes).contains("PRIVATE KEY");
    let files = folder.data_files().into_iter().filter(|(_, bytes)| holds_a_key(bytes));
    assert_eq!(files.map(|(name, _)| name).collect::<Vec<_>>(), ["secrets.json"]);
    let server = folder.serve("--tls").await;
    fetch(&server.url("/healthz"), &authority).await.unwrap().ok();
}

#[tokio::test]
async fn even_with_the_cas_key_no_other_host_can_be_impersonated() {
    let folder = Folder::new().await;
    folder.serve("--tls").await.stop().await;
    let secrets: Value = anteroom_core::json::read(folder.read("data/secrets.json")).unwrap();
    let stolen = KeyPair::from_pem(secrets["tls-authority-key"].as_str().unwrap()).unwrap();
    let name = folder.text("--json audit").await;
    let name =
        format!("Anteroom local CA {}", &name.split("Anteroom local CA ").nth(1).unwrap()[..8]);
    let mut authority = CertificateParams::default();
    authority.distinguished_name.push(rcgen::DnType::CommonName, name);
    let authority = Issuer::new(authority, stolen);

    for (host, is_trusted) in [("localhost", true), ("bank.test", false)] {
        let key = KeyPair::generate().unwrap();
        let forged = CertificateParams::new([host.into()]).unwrap().signed_by(&key, &authority);
        folder.write("forged.pem", forged.unwrap().pem() + &key.serialize_pem());
        let server = folder.serve("--tls-cert forged.pem").await;
        let url = format!("https://{host}:{}/healthz", server.port);
        let outcome = fetch(&url, &folder.read("data/ca.pem")).await;
        assert_eq!(outcome.is_ok(), is_trusted, "{outcome:?}");
        assert_eq!(format!("{outcome:?}").contains("NameConstraintViolation"), !is_trusted);
    }
}

#[tokio::test]
async fn a_certificate_of_ones_own_is_checked_before_it_is_served() {
    let folder = Folder::new().await;
    let own = rcgen::generate_simple_self_signed(["localhost".into()]).unwrap();
    folder.write("cert.pem", own.cert.pem().replace('\n', "\r\n"));
    folder.write("key.pem", own.signing_key.serialize_pem());
    folder.write("other.pem", KeyPair::generate().unwrap().serialize_pem());
    folder.write("cert.der", own.cert.der());
    folder.write("locked.pem", folder.read("key.pem").replace("PRIVATE", "ENCRYPTED PRIVATE"));
    for (flags, why) in [
        ("--tls-cert missing.pem", "missing.pem"),
        ("--tls-cert key.pem", "no PEM certificate"),
        ("--tls-cert cert.der", "convert it to PEM"),
        ("--tls-cert cert.pem --tls-key locked.pem", "is encrypted"),
        ("--tls-cert cert.pem", "ANTEROOM_TLS_KEY"),
        ("--tls-key key.pem", "needs ANTEROOM_TLS_CERT"),
        ("--tls-cert cert.pem --tls-key other.pem", "not the certificate's"),
    ] {
        assert_mentions(folder.fails(&format!("serve --port 0 {flags}")).await, &[why]);
    }
    let server = folder.serve("--tls-cert cert.pem --tls-key key.pem").await;
    fetch(&server.url("/healthz"), &own.cert.pem()).await.unwrap().ok();
    assert!(!folder.path("data/ca.pem").exists());
}

#[tokio::test]
async fn an_operator_switches_https_on_and_off_while_the_server_runs() {
    let server = Anteroom::start().await;
    server.set("ANTEROOM_TLS", "true").await;
    let status = server.operate("status", USUAL).await;
    let authority =
        std::fs::read_to_string(status["local_authority"]["file"].as_str().unwrap()).unwrap();
    let issuer = status["issuer"].as_str().unwrap();
    assert_eq!(issuer, server.issuer.replace("http:", "https:"));
    fetch(&format!("{issuer}/healthz"), &authority).await.unwrap().ok();
    assert_eq!(server.operate("try_mechanism", json!({"kind": "cimd"})).await["succeeded"], true);

    server.set("ANTEROOM_TLS", "false").await;
    server.get("/healthz").await.ok();
    assert_eq!(server.operate("status", USUAL).await["local_authority"], Value::Null);
}
