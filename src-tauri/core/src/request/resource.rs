//! The `resource` parameter of authorization and token requests (RFC 8707 §2).

use crate::explain::parse::malformed_resource;
use crate::explain::{Checks, Reason, Refusal};
use crate::text;
use crate::values::{Resource, limits};

pub fn parse_distinct(sent: &[&str]) -> Result<Vec<Resource>, Refusal> {
    if sent.len() > limits::RESOURCES {
        return Err(Reason::ResourceMalformed
            .because(format!("The request names {} resources.", sent.len()))
            .expected(format!("{} at most", limits::RESOURCES)));
    }
    let mut resources = Vec::<Resource>::new();
    for text in sent {
        let resource: Resource = text.parse()?;
        resource.check_unambiguous().map_err(|fault| malformed_resource(text, fault))?;
        if !resources.iter().any(|known| known.is_same(&resource)) {
            resources.push(resource);
        }
    }
    Ok(resources)
}

/// The resources of a new grant.
pub fn requested(
    sent: &[&str],
    default: Resource,
    checks: &mut Checks,
) -> Result<Vec<Resource>, Refusal> {
    if sent.is_empty() {
        let warning = format!("The request names no resource, so the audience is {default}.");
        checks.warn(Reason::ResourceDefaulted.because(warning));
        return Ok(vec![default]);
    }
    let resources = parse_distinct(sent)?;
    checks.pass("resource", text::join(&resources, ", "));
    Ok(resources)
}

/// The audience of one token: the grant's resources, or the part of them that was named.
pub fn narrowed(
    sent: &[&str],
    granted: &[Resource],
    checks: &mut Checks,
) -> Result<Vec<Resource>, Refusal> {
    let audience = if sent.is_empty() { granted.to_vec() } else { parse_distinct(sent)? };
    if let Some(other) = audience.iter().find(|asked| !granted.iter().any(|g| g.is_same(asked))) {
        let granted = text::join(granted, ", ");
        return Err(Reason::ResourceNotGranted
            .because(format!("The grant is for {granted}, not for {other}."))
            .sent(other)
            .expected(granted));
    }
    checks.pass("resource", text::join(&audience, ", "));
    Ok(audience)
}

/// The values of `audience`, which several providers take in place of `resource`.
pub fn audiences(sent: &[&str], checks: &mut Checks) -> Result<Vec<Resource>, Refusal> {
    let malformed = |problem: String| {
        Reason::ResourceMalformed.because(problem).fix("Correct the audience parameter.")
    };
    if sent.len() > limits::RESOURCES {
        return Err(malformed(format!(
            "The request names more than {} audiences.",
            limits::RESOURCES
        )));
    }
    let mut audiences = Vec::new();
    for name in sent {
        let audience = Resource::audience(name).map_err(malformed)?;
        // The consent page shows it, so it must not pass for something else.
        let scheme = name.split_once(':').map(|(scheme, _)| scheme.trim().to_ascii_lowercase());
        if name.contains("://") || matches!(scheme.as_deref(), Some("http" | "https")) {
            parse_distinct(&[name])
                .map_err(|refusal| refusal.fix("Correct the audience parameter."))?;
        } else if !name.is_ascii() {
            return Err(malformed("The audience has characters outside ASCII.".into()));
        }
        if !audiences.contains(&audience) {
            checks.pass("audience", name);
            audiences.push(audience);
        }
    }
    Ok(audiences)
}
