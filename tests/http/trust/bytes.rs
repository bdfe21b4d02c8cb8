//! What a stranger can make the server hold is bounded in bytes, and not only in number.

use futures_util::future::join_all;
use sqlx::sqlite::SqliteConnectOptions;
use sqlx::{ConnectOptions, Executor};

use crate::kit::*;

const DATABASE_BYTES: &str =
    "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size";

#[tokio::test]
async fn a_registration_takes_less_than_64_kib_of_disk_or_is_refused() {
    let server = Anteroom::on_disk().await;
    server.set("OAUTH_DCR_RATE_LIMIT", "0").await;
    let body = |members: &str| format!(r#"{{"redirect_uris":["{CALLBACK}"],{members}}}"#);
    let numbers = |count| vec!["9e15"; count].join(",");
    let keys = |count| body(&format!(r#""jwks":{{"keys":[],"x":[{}]}}"#, numbers(count)));
    let register = async |body: &str| {
        server.send(server.request("POST", "/register").body(body.to_owned())).await
    };
    assert_eq!(register(&keys(13_000)).await.verdict(), "metadata.too_large");

    let uris: Vec<_> = (0..7).map(|n| format!("{CALLBACK}{n}{}", "x".repeat(2000))).collect();
    for largest in [
        keys(820),
        body(&format!(r#""x":[{}]"#, numbers(13_000))),
        body(&format!(r#""client_name":"{}""#, "\u{10FFFF}".repeat(15_000))),
        json!({"redirect_uris": uris}).to_string(),
    ] {
        let before = server.sql(DATABASE_BYTES).await.unwrap();
        for _ in 0..20 {
            register(&largest).await.ok();
        }
        // Its event is bounded apart, but is on the same disk.
        let events = "SELECT SUM(LENGTH(CAST(event AS BLOB))) / COUNT(*) FROM (SELECT * FROM events ORDER BY id DESC LIMIT 20)";
        let each = (server.sql(DATABASE_BYTES).await.unwrap() - before) / 20;
        let each = each - server.sql(events).await.unwrap();
        assert!(each < 64 * 1024, "{each} bytes for {}", &largest[..80]);
    }
}

#[tokio::test]
async fn an_event_takes_no_more_disk_than_it_counts_for() {
    let server = Anteroom::on_disk().await;
    let measure = async || {
        let ids = server.sql("SELECT COALESCE(MAX(id), 0) FROM events").await.unwrap();
        (server.sql(DATABASE_BYTES).await.unwrap(), ids)
    };
    for filler in ["\u{202E}", "\u{1}", "\"", "\u{10FFFF}", "a"] {
        let (bytes_before, ids_before) = measure().await;
        for serial in 0..40 {
            let app = server.app(&format!("{serial}{}", filler.repeat(2040)));
            assert_eq!(app.client_credentials(USUAL).await.verdict(), "client.unknown");
        }
        server.get("/jwks").await;
        let (bytes, ids) = measure().await;
        let each = (bytes - bytes_before) / (ids - ids_before);
        assert!(each <= 8 * 1024, "{each} bytes for each id with {filler:?}");
    }
}

#[tokio::test]
async fn every_token_that_is_issued_can_be_revoked() {
    let server = Anteroom::start().await;
    let app = server.user_defined(USUAL).await;
    let resources = |count, filler: &str| -> Vec<_> {
        (0..count).map(|n| format!("https://mcp.test/{n}{}", filler.repeat(2000))).collect()
    };
    for count in [8, 10] {
        let tokens = app.sign_in(json!({"resource": resources(count, "x")})).await.ok();
        assert_eq!(app.introspect(&tokens["access_token"]).await["active"], true);
        app.revoke(&tokens["access_token"]).await.ok();
        assert_eq!(app.introspect(&tokens["access_token"]).await["active"], false);
    }
}

#[cfg(target_os = "linux")]
#[tokio::test]
async fn unfinished_sign_ins_are_weighed_with_the_names_of_their_parameters() {
    let server = Folder::new().await.serve("--ephemeral").await;
    let app = server.dcr(USUAL).await;
    let request = app.authorization(json!({"n".repeat(7500): "1"}));
    let before = server.peak_bytes();
    for _ in 0..6000 {
        assert_eq!(server.query("/authorize", &request).await.status, 200);
    }
    // Unweighed, they take 140 MiB. Activity has a share of what is left.
    let grown = (server.peak_bytes() - before) >> 20;
    assert!(grown < 96, "{grown} MiB");
}

#[cfg(unix)]
#[tokio::test]
async fn idle_connections_shut_out_neither_the_operator_nor_a_client() {
    let host = Host::https().await;
    let folder = Folder::new().await.env("OAUTH_CIMD_PRIVATE_HOSTS", "app.test");
    let folder = folder.env("SSL_CERT_FILE", host.ca_file());
    let server = folder.under(&["sh", "-c", "ulimit -n 256; exec \"$@\"", "sh"]).serve("").await;
    let _idle = join_all((0..300).map(|_| server.raw(""))).await;

    assert_eq!(folder.json("status").await["issuer"], server.issuer);
    server.app(&host.publish(USUAL)).tokens().await;
}

#[tokio::test]
async fn a_command_gives_up_on_a_server_that_is_silent() {
    let silent = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let console = format!("http://{}/#token=t", silent.local_addr().unwrap());
    let admin = anteroom_server::admin::Admin::at_console(&console).unwrap();
    assert_mentions(admin.status().await.unwrap_err().message, &["does not answer"]);
}

#[tokio::test]
async fn a_wrong_token_never_waits_for_the_writer() {
    let folder = Folder::new().await;
    let server = folder.serve("").await;
    let app = server.dcr(USUAL).await;
    let tokens = app.tokens().await;
    let forged = |name: &str| tokens[name][..tokens[name].len() - 8].to_owned() + "AAAAAAAA";

    // While another connection holds SQLite's lock, an operator's changes occupy the writer.
    let options = SqliteConnectOptions::new().filename(folder.path("data/anteroom.db"));
    let mut other = options.connect().await.unwrap();
    other.execute("BEGIN IMMEDIATE").await.unwrap();
    let strangers = async {
        let path = format!("/register/{}", app.id);
        for method in ["GET", "PUT", "DELETE"] {
            let reply = server.bearing("guess").json(method, &path, &json!({})).await;
            assert_eq!(reply.verdict(), "registration.access_token");
        }
        app.revoke(&forged("access_token")).await.ok();
        app.revoke(&forged("refresh_token")).await.ok();
        let refresh = app.refresh(&tokens, json!({"refresh_token": forged("refresh_token")})).await;
        assert_eq!(refresh.verdict(), "refresh_token.unknown");
    };
    tokio::select! {
        biased;
        _ = join_all((0..20).map(|_| server.admin.remove_initial_token("absent".into()))) => panic!("the writer was free"),
        () = strangers => {}
    }
}
