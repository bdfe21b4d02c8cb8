//! The refusals of the list of trusted issuers, with the changes to it that would mend them.

use super::{Reason, Refusal, Remedy, Step};
use crate::text;
use crate::values::trust::{Purpose, TrustedIssuer};
use crate::values::{Resource, Scopes};

/// `None` if a stranger's text would read as a wildcard or as a flag.
fn remedy(label: &str, added: TrustedIssuer) -> Option<Remedy> {
    let TrustedIssuer { issuer, purpose, mut subjects, resources, scope, .. } = added;
    let scopes = scope.to_vec();
    let is_flag =
        [&issuer].into_iter().chain(&subjects).chain(&scopes).any(|it| it.starts_with('-'));
    let subject = subjects.pop();
    let is_literal = !is_flag && subject.as_ref().is_none_or(|it| !it.contains('*'));
    let step = Step::TrustIssuer { issuer, purpose, subject, resources, scopes };
    is_literal.then(|| Remedy::new(label, step))
}

/// The place among `trusted` of `issuer`'s entry for `purpose`. `subject` is the one that a remedy would let in.
pub fn find<'a>(
    trusted: impl Iterator<Item = &'a TrustedIssuer> + Clone,
    issuer: &str,
    purpose: Purpose,
    subject: Option<&str>,
) -> Result<usize, Refusal> {
    if let Some(place) = trusted.clone().position(|it| it.issuer == issuer && it.purpose == purpose)
    {
        return Ok(place);
    }
    let kind = purpose.plural();
    let refusal = Reason::IssuerUntrusted
        .because(format!("The issuer {issuer} is not trusted for {kind}."))
        .sent(issuer)
        .expected(format!("an issuer that is trusted for {kind}"));

    let alike = |purpose| {
        trusted.clone().filter(move |entry| entry.purpose == purpose).find(|entry| {
            entry.issuer.trim_end_matches('/').eq_ignore_ascii_case(issuer.trim_end_matches('/'))
        })
    };
    if let Some(alike) = alike(purpose) {
        let cause = format!("{} is, which is spelled differently.", alike.issuer);
        return Err(refusal.caused_by(cause, "Trust the issuer exactly as its JWTs spell it."));
    }
    if purpose == Purpose::Workload && alike(Purpose::IdJag).is_some() {
        let cause = "It is trusted for ID-JAGs, but this JWT's typ does not say that it is one.";
        return Err(refusal.caused_by(cause, "Give an ID-JAG the header typ: oauth-id-jag+jwt."));
    }
    let subjects = subject.filter(|_| purpose == Purpose::Workload).map(str::to_owned);
    let added =
        TrustedIssuer { subjects: Vec::from_iter(subjects), ..TrustedIssuer::new(issuer, purpose) };
    Err(match added.check() {
        Ok(()) => refusal.remedy(remedy("Trust this issuer", added)),
        Err(_) => refusal,
    })
}

impl TrustedIssuer {
    fn blank(&self) -> Self {
        Self::new(&self.issuer, self.purpose)
    }

    fn refuse(&self, what: &str, sent: impl ToString, listed: String) -> Refusal {
        let (issuer, sent) = (&self.issuer, sent.to_string());
        Reason::IssuerRules
            .because(format!("The issuer {issuer} is not trusted for the {what} {sent}."))
            .sent(sent)
            .expected(listed)
    }

    pub fn check_subject(&self, subject: &str) -> Result<(), Refusal> {
        if self.allows_subject(subject) {
            return Ok(());
        }
        let added = Self { subjects: vec![subject.into()], ..self.blank() };
        Err(self
            .refuse("subject", subject, "a subject that an operator listed".into())
            .remedy(remedy("Allow this subject", added)))
    }

    pub fn check_resources(&self, resources: &[Resource]) -> Result<(), Refusal> {
        let Some(other) = resources.iter().find(|it| !self.allows_resource(it)) else {
            return Ok(());
        };
        let added = Self { resources: vec![other.to_string()], ..self.blank() };
        Err(self.refuse("resource", other, text::join(&self.resources, " or ")).remedy(
            remedy("Allow this resource", added)
                .filter(|_| Resource::parse(other.as_str()).is_ok()),
        ))
    }

    pub fn check_scopes(&self, asked: &Scopes) -> Result<(), Refusal> {
        let excess = asked.filter(|scope| !self.scope.has(scope));
        if excess.is_empty() {
            return Ok(());
        }
        Err(self.refuse("scope", &excess, format!("some of: {}", self.scope)).remedy(remedy(
            &format!("Allow {excess}"),
            Self { scope: excess.clone(), ..self.blank() },
        )))
    }
}
