//! TLS: the OAuth port's certificate, from the local CA or the operator.

mod authority;
mod trust;

use std::sync::Arc;

use anteroom_core::settings::{Setting, Settings};
use anteroom_core::text;
use anteroom_store::{Error, ErrorCode, Result};
pub(super) use authority::Authority;
use rustls::ServerConfig;
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use tokio_rustls::TlsAcceptor;
pub(super) use trust::describe;

/// `None` for plain http. The first time that the local CA is needed, it is made.
pub async fn acceptor(authority: &Authority, settings: &Settings) -> Result<Option<TlsAcceptor>> {
    match own_certificate(settings)? {
        None if settings.tls => {
            let (certificate, key) = authority.issue(settings).await?;
            accepting(vec![certificate], key).map(Some).map_err(Error::internal)
        }
        own => Ok(own),
    }
}

pub fn own_certificate(settings: &Settings) -> Result<Option<TlsAcceptor>> {
    let Some(chain_path) = &settings.tls_cert else { return Ok(None) };
    let chain_file = (Setting::TlsCert, chain_path);
    let key_file = settings.tls_key.as_ref().map_or(chain_file, |path| (Setting::TlsKey, path));
    let bad = |(setting, path): (Setting, &String), problem: &str| {
        ErrorCode::BadSetting.with(format!("{setting} cannot be '{path}': {problem}."))
    };
    let read = |file: (Setting, &String)| {
        let bytes = std::fs::read(file.1).map_err(|cause| cause.to_string());
        bytes.and_then(|bytes| text::decode_pem(&bytes)).map_err(|problem| bad(file, &problem))
    };

    let chain: Result<Vec<_>, _> =
        CertificateDer::pem_slice_iter(read(chain_file)?.as_bytes()).collect();
    let chain = chain.ok().filter(|chain| !chain.is_empty());
    let chain = chain.ok_or_else(|| bad(chain_file, "it holds no PEM certificate"))?;
    let pem = read(key_file)?;
    if pem.contains("ENCRYPTED PRIVATE KEY") || pem.contains("Proc-Type: 4,ENCRYPTED") {
        return Err(bad(key_file, "its key is encrypted; decrypt it with openssl pkey"));
    }
    let key = PrivateKeyDer::from_pem_slice(pem.as_bytes()).map_err(|_| {
        bad(key_file, "it holds no whole PEM key. ANTEROOM_TLS_KEY names the key's file")
    })?;
    accepting(chain, key).map(Some).map_err(|cause| match cause {
        rustls::Error::InconsistentKeys(_) => bad(key_file, "its key is not the certificate's"),
        other => bad(chain_file, &other.to_string()),
    })
}

fn accepting(
    chain: Vec<CertificateDer<'static>>,
    key: PrivateKeyDer<'static>,
) -> Result<TlsAcceptor, rustls::Error> {
    let provider = Arc::new(rustls::crypto::aws_lc_rs::default_provider());
    let config = ServerConfig::builder_with_provider(provider)
        .with_safe_default_protocol_versions()?
        .with_no_client_auth()
        .with_single_cert(chain, key)?;
    Ok(Arc::new(config).into())
}
