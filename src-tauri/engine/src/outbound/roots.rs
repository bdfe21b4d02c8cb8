//! Whom Anteroom trusts when it is the client.

use std::io::ErrorKind;

use anteroom_core::settings::{Setting, Settings};
use anteroom_core::text;
use anteroom_store::{ErrorCode, Result};
use reqwest::Certificate;
use rustls::RootCertStore;
use rustls::pki_types::CertificateDer;
use rustls::pki_types::pem::PemObject;
use rustls_native_certs::CertificateResult;

/// The system's roots, of which a bare container has none, and the extra CA. They are handed to
/// rustls, since the verifiers of Windows and macOS fetch URLs that a certificate names.
pub(crate) fn trusted_roots(settings: &Settings) -> Result<Vec<Certificate>> {
    let CertificateResult { certs: system, errors, .. } = rustls_native_certs::load_native_certs();
    // HTTP clients are cached, so one that was built during a passing failure would never trust
    // any root.
    if let Some(cause) = errors.iter().find(|error| is_transient(error)) {
        return Err(ErrorCode::Unavailable
            .with(format!("The system's root certificates cannot be read just now: {cause}.")));
    }
    Ok(system.into_iter().filter_map(as_root).chain(extra_roots(settings)?).collect())
}

fn is_transient(error: &rustls_native_certs::Error) -> bool {
    let rustls_native_certs::ErrorKind::Io { inner, .. } = &error.kind else { return false };
    // Too many open files, in the process or in the system, has no kind of its own.
    let is_out_of_files = cfg!(unix) && matches!(inner.raw_os_error(), Some(23 | 24));
    is_out_of_files || matches!(inner.kind(), ErrorKind::OutOfMemory | ErrorKind::Interrupted)
}

pub fn extra_roots(settings: &Settings) -> Result<Vec<Certificate>> {
    let Some(path) = &settings.cimd_extra_ca else { return Ok(Vec::new()) };
    let read = || {
        let pem = text::decode_pem(&std::fs::read(path).map_err(|cause| cause.to_string())?)?;
        let roots: Option<Vec<_>> =
            CertificateDer::pem_slice_iter(pem.as_bytes()).map(|der| as_root(der.ok()?)).collect();
        roots.filter(|roots| !roots.is_empty()).ok_or("it holds no PEM certificate".to_owned())
    };
    read().map_err(|problem| {
        ErrorCode::BadSetting
            .with(format!("{} cannot be '{path}': {problem}.", Setting::CimdExtraCa))
    })
}

/// One root that rustls cannot read would make it refuse them all.
fn as_root(der: CertificateDer) -> Option<Certificate> {
    RootCertStore::empty().add(der.clone()).ok()?;
    Certificate::from_der(&der).ok()
}
