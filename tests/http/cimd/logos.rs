//! Logos are fetched by the server, checked, and served from its own origin.

use crate::kit::*;

fn gif(side: u16) -> Vec<u8> {
    let side = side.to_le_bytes();
    let pixel = b"\x80\0\0\0\0\0\x7f\x7f\x7f,\0\0\0\0\x01\0\x01\0\0\x02\x02D\x01\0;";
    [&b"GIF89a"[..], &side, &side, pixel].concat()
}

#[tokio::test]
async fn a_raster_logo_is_served_from_our_origin_as_what_its_bytes_are() {
    let server = Anteroom::fetching().await;
    let logo_uri = server.host.serve("/logo", Response::new("text/html", gif(1)));
    let app = server.cimd(json!({"logo_uri": logo_uri}));
    // A page does not wait long for its logo, and this puts it in the cache.
    app.begin(USUAL).await;
    let inline = server.admin.client_logo(app.id.clone()).await.unwrap().unwrap();
    assert!(inline.starts_with("data:image/gif;base64,R0lGODlh"));

    let page = app.consent_page(USUAL).await;
    assert!(!page.text.contains(&logo_uri));
    let logo = server.get(page.between("src=\"", "\"").unwrap()).await.ok();
    assert!(logo.text.starts_with("GIF89a"));
    assert_eq!(logo.header("content-type"), "image/gif");
    assert_eq!(logo.header("x-content-type-options"), "nosniff");
    assert_eq!(server.host.connections(), 2);
}

#[tokio::test]
async fn an_unfit_logo_is_left_out_and_the_sign_in_goes_on() {
    let server = Anteroom::fetching().await;
    let image = |path, bytes: Vec<u8>| server.host.serve(path, Response::new("image/gif", bytes));
    let fit = image("/fit", gif(1));
    let moved = Response::json(&USUAL).status(302).header("location", &fit);
    for logo_uri in [
        image("/svg", b"<svg xmlns='http://www.w3.org/2000/svg' onload='alert(1)'/>".into()),
        image("/vast", gif(4097)),
        image("/heavy", [gif(1), vec![0; 512 * 1024]].concat()),
        server.host.serve("/moved", moved),
        server.host.url("/missing"),
        fit.replace("https", "http"),
        fit.replace("app.test", "127.0.0.1"),
    ] {
        server.pass("5m");
        let app = server.cimd(json!({"logo_uri": logo_uri}));
        let page = app.consent_page(USUAL).await;
        assert!(page.asks_consent() && !page.text.contains("<img"), "{logo_uri}");
        assert_eq!(server.admin.client_logo(app.id).await.unwrap(), None, "{logo_uri}");
    }
    server.explanation("logo.omitted").await;
    assert!(!server.host.requests().iter().any(|request| request.starts_with("get /fit")));
}

#[tokio::test]
async fn the_logo_of_a_dcr_client_is_never_fetched() {
    let server = Anteroom::fetching().await;
    let logo_uri = server.host.serve("/logo", Response::new("image/gif", gif(1)));
    server.dcr(json!({"logo_uri": logo_uri})).await.tokens().await;
    assert_eq!(server.host.connections(), 0);
}
