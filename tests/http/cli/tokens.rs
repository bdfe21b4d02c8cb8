use super::text;
use crate::kit::*;

#[tokio::test]
async fn a_minted_token_is_printed_alone_and_works() {
    let folder = Folder::new().await;
    let server = folder.serve("").await;
    let token = folder.text("token").await;
    let identity =
        &server.call_tool(token.trim(), "whoami").await.json["result"]["structuredContent"];
    assert_has(identity, json!({"subject": "alice", "scopes": ["mcp:read"]}));

    let flags = "--user bob --scope mcp:write --scope mcp:admin --resource https://mcp.test";
    let minted = folder.json(&format!("token {flags}")).await;
    let report = folder.json(&format!("token inspect {}", text(&minted["access_token"]))).await;
    let claims = json!({"sub": "bob", "scope": "mcp:write mcp:admin", "aud": "https://mcp.test"});
    assert_has(&report["claims"], claims);
    assert_eq!(folder.pipe(format!("Bearer {token}"), "token inspect").await.status, 0);
    assert_eq!(folder.pipe(format!("{minted:#}"), "token inspect -").await.status, 0);
    assert_mentions(folder.pipe("\n", "token inspect").await.stdout, &["The token is empty."]);
    assert_eq!(folder.run("token inspect guess").await.status, 1);
    assert_mentions(folder.fails("token --resource /mcp").await, &["not an absolute URI"]);
}

#[tokio::test]
async fn a_token_that_is_minted_and_a_key_that_is_rotated_while_no_server_runs_count_later() {
    let folder = Folder::new().await.env("ANTEROOM_ISSUER", "http://anteroom.localhost");
    let token = folder.text("token").await;
    let before = column(&folder.json("key list").await, "kid");
    let after = column(&folder.json("key rotate").await, "kid");
    assert_eq!(after.as_array().unwrap()[2..], before.as_array().unwrap()[..]);

    let server = folder.serve("").await;
    assert_eq!(column(&server.get("/jwks").await.json["keys"], "kid"), after);
    server.call_tool(token.trim(), "whoami").await.ok();
}

#[tokio::test]
async fn grants_and_consents_are_listed_and_revoked() {
    let folder = Folder::new().await;
    let server = folder.serve("").await;
    let app = server.dcr(USUAL).await;
    let tokens = app.tokens().await;
    for noun in ["consent", "grant"] {
        server.whoami(&tokens).await.ok();
        assert_eq!(folder.json(&format!("{noun} list --user bob")).await, json!([]));
        let row = &folder.json(&format!("{noun} list --client {}", app.id)).await[0];
        assert_has(row, json!({"user": "alice", "scope": "mcp:read"}));
        folder.json(&format!("{noun} revoke {}", text(&row["id"]))).await;
        assert!(app.consent_page(USUAL).await.asks_consent());
    }
    assert_eq!(server.whoami(&tokens).await.verdict(), "token.revoked");
}
