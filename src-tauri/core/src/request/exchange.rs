//! The token exchange request (RFC 8693 §2.1).

use super::Params;
use crate::explain::{Reason, Refusal, Remedy, Step};
use crate::policy::Policy;
use crate::settings::Setting;
use crate::text;

crate::words! {
    TokenType {
        AccessToken = "urn:ietf:params:oauth:token-type:access_token",
        Jwt = "urn:ietf:params:oauth:token-type:jwt",
        IdToken = "urn:ietf:params:oauth:token-type:id_token",
        RefreshToken = "urn:ietf:params:oauth:token-type:refresh_token",
        IdJag = "urn:ietf:params:oauth:token-type:id-jag",
    }
}

pub enum Exchange<'a> {
    /// An access token for another one.
    Delegation { subject: &'a str, actor: Option<&'a str> },
    /// An ID token or a refresh token for an ID-JAG.
    IdJag { subject: &'a str, subject_type: TokenType },
}

fn token_type(name: &str, sent: &str, allowed: &[TokenType]) -> Result<TokenType, Refusal> {
    TokenType::from_word(sent).filter(|it| allowed.contains(it)).ok_or_else(|| {
        Reason::ExchangeRequest
            .because(format!("{name} cannot be {sent} in this exchange."))
            .expected(text::join(allowed, " or "))
            .sent_parameter(sent)
    })
}

impl<'a> Exchange<'a> {
    pub fn parse(params: &'a Params) -> Result<Self, Refusal> {
        use TokenType::*;
        let type_of = |name, allowed| token_type(name, params.required(name)?, allowed);
        let subject = params.required("subject_token")?;
        let has_actor =
            ["actor_token", "actor_token_type"].iter().any(|it| !params.all(it).is_empty());
        let requested = params.optional("requested_token_type")?.unwrap_or(AccessToken.as_str());

        if token_type("requested_token_type", requested, &[AccessToken, IdJag])? == AccessToken {
            type_of("subject_token_type", &[AccessToken, Jwt])?;
            let actor = has_actor.then(|| {
                type_of("actor_token_type", &[AccessToken, Jwt]).and(params.required("actor_token"))
            });
            return Ok(Self::Delegation { subject, actor: actor.transpose()? });
        }
        if has_actor {
            let refusal = Reason::ExchangeRequest.because("An ID-JAG cannot name an actor.");
            return Err(refusal.sent("actor_token").expected("none").fix("Leave actor_token out."));
        }
        let subject_type = type_of("subject_token_type", &[IdToken, RefreshToken])?;
        Ok(Self::IdJag { subject, subject_type })
    }
}

/// The issuer that an ID-JAG is asked for, as the operator spelled it. Clients that pass it through
/// a URL type add a slash.
pub fn id_jag_audience(params: &Params, policy: &Policy) -> Result<String, Refusal> {
    let sent = params.required("audience")?;
    let settings = &policy.settings;
    let mut allowed: Vec<_> = settings.id_jag_audiences.iter().map(ToString::to_string).collect();
    if allowed.is_empty() {
        allowed.push(policy.issuer.to_string());
    }
    let is_alike = |it: &&String| it.trim_end_matches('/') == sent.trim_end_matches('/');
    if let Some(audience) = allowed.iter().find(|it| *it == sent).or(allowed.iter().find(is_alike))
    {
        return Ok(audience.clone());
    }
    let step = Step::AddToSetting { name: Setting::IdJagAudiences, items: vec![sent.into()] };
    let is_url = super::resource::parse_distinct(&[sent]).is_ok() && !sent.contains(',');
    Err(Reason::ExchangeAudience
        .because(format!("No ID-JAG is issued for {sent}."))
        .expected(allowed.join(" or "))
        .remedy(Remedy::new("Allow this audience", step).unless_locked(settings).filter(|_| is_url))
        .sent_parameter(sent))
}
