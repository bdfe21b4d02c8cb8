//! Token exchange (RFC 8693): an MCP server gets a token for another, to act there for its user.

use anteroom_core::client::Client;
use anteroom_core::explain::{Checks, OAuthError, Reason, Refusal};
use anteroom_core::json::Object;
use anteroom_core::request::dpop;
use anteroom_core::request::exchange::TokenType;
use anteroom_core::resource::Resource;
use anteroom_core::scope::{self, Decision};
use anteroom_core::text;
use anteroom_engine::activity::Trace;
use anteroom_engine::clients::AuthenticatedClient;
use anteroom_engine::context::RequestError;
use anteroom_engine::tokens::{Basis, Claims, Lineage, NewToken, TokenResponse, TokenSubject};
use anteroom_store::tables::{ClientRecord, User};
use serde_json::{Value, json};

use super::TokenRequest;

/// Each exchange makes the token larger, and its check slower.
const MOST_EXCHANGES: usize = 5;

pub(super) async fn exchange(
    request: &TokenRequest<'_>,
    caller: &AuthenticatedClient,
    subject: &str,
    actor: Option<&str>,
    trace: &mut Trace,
) -> Result<TokenResponse, RequestError> {
    let TokenRequest { store, tokens, call, .. } = request;
    let subject = active(request, "subject_token", subject).await?;
    let user = match subject.grant_id() {
        Some(id) => store.read().await?.user_of_grant(id).await?,
        None => None,
    };
    // The claims are the subject token's, which may be fewer than the user's.
    let user = user.map(|user| User { claims: Object::new(), ..user });
    trace.user = Some(user.as_ref().map_or(&subject.sub, |user| &user.id).clone());
    let checks = &mut trace.checks;
    check_meant_for(request, caller.client(), &subject, checks)?;
    let actor = match actor {
        Some(token) => Some(actor_of(request, caller, token).await?),
        None => None,
    };
    let act = act(&subject, actor.as_ref(), caller.client())?;
    checks.pass(
        "exchange",
        format!("{} acts for {}", act["sub"].as_str().unwrap_or_default(), subject.sub),
    );

    let (resources, audiences) = request.targets(checks)?;
    let scopes = scopes(request, caller.client(), &subject, checks)?;
    let longest = call.now + call.policy.settings.access_token_ttl;
    let expiry = actor.iter().chain([&subject]).map(Claims::expiry).fold(longest, Ord::min);

    let client = &caller.record;
    let token = NewToken {
        subject: match (&user, subject.grant_id()) {
            (Some(user), Some(grant_id)) => {
                TokenSubject::User { user, grant_id, client: Some(client) }
            }
            (None, Some(_)) => {
                return Err(unacceptable(
                    "subject_token",
                    Reason::TokenRevoked.because("Its grant has ended.").into(),
                ));
            }
            (_, None) => TokenSubject::Foreign { sub: &subject.sub, client, is_person: false },
        },
        resources: &resources,
        audiences: &audiences,
        scope: &scopes.granted,
        issued_at: call.now,
        ttl: expiry.since(call.now),
    };
    let mut claims = subject.custom();
    claims.extend(lineage(&subject, actor.as_ref(), client).claim());
    claims.insert("act".into(), act);
    claims.extend(request.confirmation());
    let token = token.write(&call.policy, claims);
    token.check_size()?;
    Ok(tokens.respond(&token, scopes).await?.of_type(TokenType::AccessToken))
}

/// §2.2.2 has one error for whatever is wrong with a token.
pub(super) fn unacceptable(parameter: &str, error: RequestError) -> RequestError {
    let RequestError::Refused(why) = error else { return error };
    Reason::ExchangeToken
        .because(format!("The {parameter} is refused. {why}"))
        .sent(why.sent.as_deref().unwrap_or("a token that is not active"))
        .expected(why.expected.as_deref().unwrap_or("an active token"))
        .into()
}

async fn active(
    request: &TokenRequest<'_>,
    parameter: &str,
    token: &str,
) -> Result<Claims, RequestError> {
    let (TokenRequest { tokens, call, .. }, mut checks) = (request, Checks::default());
    let checked = async {
        let claims = tokens.read(token, call.now, &mut checks).await?;
        tokens.check(&claims, &call.policy, call.now, &mut checks).await.map(|_| claims)
    };
    checked.await.map_err(|error| unacceptable(parameter, error))
}

async fn actor_of(
    request: &TokenRequest<'_>,
    caller: &AuthenticatedClient,
    token: &str,
) -> Result<Claims, RequestError> {
    let actor = active(request, "actor_token", token).await?;
    let is_own =
        caller.check_owns(Some(&actor.client_id)).and(request.check_key("it", actor.dpop_jkt()));
    is_own.map(|()| actor).map_err(|why| unacceptable("actor_token", why.into()))
}

fn check_meant_for(
    request: &TokenRequest,
    client: &Client,
    subject: &Claims,
    checks: &mut Checks,
) -> Result<(), Refusal> {
    let own = client.metadata.resource.as_deref().and_then(|url| url.parse::<Resource>().ok());
    let is_own =
        |it: &Resource| it.as_str() == client.id || own.as_ref().is_some_and(|own| own.is_same(it));
    let is_audience = subject.resources.iter().any(is_own);
    if !is_audience {
        let audience = text::join(&subject.resources, ", ");
        let finding = |what: &str| {
            Reason::ExchangeNotMeant
                .because(format!("The subject token is for {audience}, {what}."))
                .sent(&audience)
        };
        match own {
            Some(own) => {
                let fix = "Exchange only the tokens that this MCP server has accepted.";
                return Err(finding("which is not this client's resource").expected(own).fix(fix));
            }
            None => checks
                .warn(finding("and the client names no resource, so it may exchange any token")),
        }
    }

    // The binding is never dropped. Only the token's audience may move it to a key of its own.
    let (bound, proven) = (subject.dpop_jkt(), request.dpop_jkt.as_deref());
    if is_audience && proven.is_some() {
        return Ok(());
    }
    let same_key = dpop::check_key("the subject token", bound, proven);
    same_key.map_err(|refusal| refusal.error(OAuthError::InvalidRequest).fix(
        "Send a proof by that key. A client whose resource the token is for may use a key of its own.",
    ))
}

/// §4.1, if `may_act` allows it (§4.4).
fn act(subject: &Claims, actor: Option<&Claims>, client: &Client) -> Result<Value, Refusal> {
    let sub = actor.map_or(&client.id, |actor| &actor.sub);
    let known = json!({ "sub": sub, "client_id": client.id, "iss": subject.iss });
    if let Some(allowed) = subject.written.get("may_act") {
        let named =
            allowed.as_object().filter(|it| it.contains_key("sub") || it.contains_key("client_id"));
        if !named.is_some_and(|members| members.iter().all(|(name, value)| known[name] == *value)) {
            let refusal = Reason::ExchangeNotMeant
                .because("The subject token's may_act names another actor.");
            return Err(refusal
                .sent(known)
                .expected(allowed)
                .fix("Change the may_act claim, or let that actor exchange it."));
        }
    }
    let earlier = subject.written.get("act");
    if std::iter::successors(earlier, |act| act.get("act")).count() >= MOST_EXCHANGES {
        let refusal =
            Reason::ExchangeToken.because("The subject token has been exchanged too often.");
        return Err(refusal
            .sent(MOST_EXCHANGES + 1)
            .expected(format!("{MOST_EXCHANGES} actors at most"))
            .fix("Shorten the chain."));
    }
    let mut act = json!({ "sub": sub });
    if let Some(earlier) = earlier {
        act["act"] = earlier.clone();
    }
    Ok(act)
}

/// Never more than the subject token holds, nor than the client may have.
fn scopes(
    request: &TokenRequest,
    client: &Client,
    subject: &Claims,
    checks: &mut Checks,
) -> Result<Decision, Refusal> {
    let (policy, held) = (&request.call.policy, subject.scope.permissions());
    let mut wanted = request.asked_scopes()?.permissions();
    if !held.covers(&wanted) {
        return Err(Reason::ScopeWidened
            .because(format!(
                "The subject token does not hold {}.",
                wanted.filter(|it| !held.has(it))
            ))
            .sent(wanted)
            .expected(format!("some of: {held}"))
            .fix("Ask for no more than the subject token has."));
    }
    if wanted.is_empty() {
        let allowed = scope::allowed(client, policy);
        let usable = held.filter(|scope| allowed.has(scope));
        wanted = if usable.is_empty() { held } else { usable };
    }
    // Deciding on no scope would give the read scopes.
    if wanted.is_empty() {
        Ok(Decision::default())
    } else {
        scope::decide(client, &wanted, policy, checks)
    }
}

/// The new token ends with the tokens that it came from, and with every client on its way.
fn lineage(subject: &Claims, actor: Option<&Claims>, caller: &ClientRecord) -> Lineage {
    let mut lineage = subject.lineage.clone();
    lineage.tokens.extend([subject].into_iter().chain(actor).map(|claims| claims.jti.clone()));
    if let Some(actor) = actor {
        lineage.grants.extend(actor.grant_id().into_iter().chain(&actor.lineage.grants).cloned());
        lineage.tokens.extend_from_slice(&actor.lineage.tokens);
        lineage.clients.extend_from_slice(&actor.lineage.clients);
        lineage.actors.extend(actor.lineage.issuer.clone().map(|epoch| (actor.sub.clone(), epoch)));
        lineage.actors.extend_from_slice(&actor.lineage.actors);
    }
    lineage.clients.extend(match &subject.basis {
        Basis::GrantId(_) => Some((caller.client.id.clone(), caller.epoch.clone())),
        Basis::ClientEpoch(epoch) => Some((subject.client_id.clone(), epoch.clone())),
        Basis::Workload(_) => None,
    });
    lineage
}
