//! An application on rmcp, as `grade` runs it. rmcp refreshes by itself, and leaves it to the
//! application to answer a challenge with a sign-in.

use std::error::Error;

use rmcp::ServiceExt;
use rmcp::model::CallToolRequestParams;
use rmcp::transport::StreamableHttpClientTransport;
use rmcp::transport::auth::{
    AuthClient, AuthorizationCallback, AuthorizationManager, AuthorizationRequest, OAuthState,
    WWWAuthenticateParams,
};
use rmcp::transport::streamable_http_client::StreamableHttpClientTransportConfig;

type Outcome<T> = Result<T, Box<dyn Error>>;
type Http = AuthClient<reqwest::Client>;

const TRIES: usize = 3;

fn http() -> Outcome<reqwest::Client> {
    let builder = reqwest::Client::builder().no_proxy().tls_certs_only([]);
    Ok(builder.redirect(reqwest::redirect::Policy::none()).build()?)
}

/// The URL that the browser is sent back to.
async fn browse(url: &str) -> Outcome<String> {
    let response = http()?.get(url).send().await?;
    Ok(response.headers().get("location").ok_or("an error page")?.to_str()?.into())
}

async fn sign_in(url: &str, challenge: &str) -> Outcome<Http> {
    let mut state = OAuthState::new(url, Some(http()?)).await?;
    let request = AuthorizationRequest::new("http://127.0.0.1:49152/callback");
    state.start_authorization(request.with_challenge(challenge)).await?;
    state.handle_callback_url(&browse(&state.get_authorization_url().await?).await?).await?;
    Ok(AuthClient::new(http()?, state.into_authorization_manager().ok_or("not signed in")?))
}

async fn sign_in_again(client: &Http, url: &str, challenge: &str) -> Outcome<()> {
    let scope = WWWAuthenticateParams::parse(challenge, &url.parse()?).scope.unwrap_or_default();
    let manager = client.auth_manager.lock().await;
    let callback = browse(&manager.request_scope_upgrade(&scope).await?).await?;
    let AuthorizationCallback { code, csrf_token, issuer, .. } =
        AuthorizationCallback::from_redirect_url(&callback)?;
    manager.exchange_code_for_token_with_issuer(&code, &csrf_token, issuer.as_deref()).await?;
    Ok(())
}

#[tokio::main]
async fn main() -> Outcome<()> {
    let url = std::env::args().nth(1).ok_or("no URL")?;
    let connect = |client: &Http| {
        let config = StreamableHttpClientTransportConfig::with_uri(url.clone());
        ().serve(StreamableHttpClientTransport::with_client(client.clone(), config))
    };
    let stranger = AuthClient::new(http()?, AuthorizationManager::new(&url).await?);
    let refusal = connect(&stranger).await.err().ok_or("the server is open")?;
    let client = sign_in(&url, refusal.auth_challenge().ok_or("no challenge")?).await?;
    let service = connect(&client).await?;

    for tool in ["whoami", "whoami", "whoami", "add_note"] {
        let arguments = rmcp::object!({ "text": "a note" });
        let call = CallToolRequestParams::new(tool).with_arguments(arguments);
        for tries in 1.. {
            let Err(error) = service.call_tool(call.clone()).await else { break };
            match error.auth_challenge().filter(|_| tries < TRIES) {
                Some(challenge) => sign_in_again(&client, &url, challenge).await?,
                None => return Err(error.into()),
            }
        }
    }
    Ok(())
}
