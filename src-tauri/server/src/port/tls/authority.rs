//! A data folder's own certificate authority. Its name constraints (RFC 5280 §4.2.1.10) make it
//! worthless for any host but this machine, should its key ever leak.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use anteroom_core::address;
use anteroom_core::settings::Settings;
use anteroom_engine::context::Clock;
use anteroom_store::files::{replace_private, storage_error};
use anteroom_store::tables::{Actor, AuditAction, Author};
use anteroom_store::vault::Vault;
use anteroom_store::{Error, ErrorCode, Result, Store};
use parking_lot::Mutex;
use rcgen::{
    BasicConstraints, CertificateParams, CidrSubnet, DistinguishedName, DnType,
    ExtendedKeyUsagePurpose, GeneralSubtree, IsCa, Issuer, KeyPair, KeyUsagePurpose,
    NameConstraints,
};
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use tempfile::TempDir;

const KEY_ENTRY: &str = "tls-authority-key";
const CERTIFICATE: &str = "tls_authority";
const DAY: Duration = Duration::from_hours(24);
const AUTHORITY_DAYS: u32 = 3650;
/// Browsers refuse much longer lifetimes. Each start makes a new certificate.
const SERVER_DAYS: u32 = 365;

/// The CA's certificate, where clients can be pointed to it.
struct AuthorityFile {
    path: PathBuf,
    /// An ephemeral server writes the file to this folder, which is deleted when it stops.
    _temporary: Option<TempDir>,
}

impl AuthorityFile {
    fn write(data_folder: Option<&Path>, pem: &str) -> Result<Self> {
        let temporary = data_folder.is_none().then(|| TempDir::with_prefix("anteroom-"));
        let temporary =
            temporary.transpose().map_err(|cause| storage_error(&std::env::temp_dir(), cause))?;
        let folder = data_folder.or(temporary.as_ref().map(TempDir::path));
        let path = folder.unwrap_or(Path::new("")).join("ca.pem");
        let written = replace_private(&path, pem.as_bytes()).and(std::path::absolute(&path));
        let path = written.map_err(|cause| storage_error(&path, cause))?;
        Ok(Self { path, _temporary: temporary })
    }
}

pub(crate) struct Authority {
    store: Arc<Store>,
    vault: Arc<Vault>,
    clock: Clock,
    /// It is written when the CA is first used.
    file: Mutex<Option<AuthorityFile>>,
}

impl Authority {
    pub fn new(store: Arc<Store>, vault: Arc<Vault>, clock: Clock) -> Self {
        Self { store, vault, clock, file: Mutex::default() }
    }

    pub(super) fn file(&self) -> Option<String> {
        Some(self.file.lock().as_ref()?.path.display().to_string())
    }

    /// A new certificate for the server's local names, and its key.
    pub(super) async fn issue(
        &self,
        settings: &Settings,
    ) -> Result<(CertificateDer<'static>, PrivateKeyDer<'static>)> {
        let stored = self.store.read().await?.meta(CERTIFICATE).await?;
        let (pem, authority_key) = match stored {
            None => self.create().await?,
            Some(pem) => {
                let damaged = |_| ErrorCode::Keychain.with("The local CA's stored key is damaged.");
                let key = self.vault.get(&KEY_ENTRY.into()).await?;
                (pem, KeyPair::from_pem(key.expose()).map_err(damaged)?)
            }
        };
        let mut file = self.file.lock();
        if file.is_none() {
            *file = Some(AuthorityFile::write(self.store.path(), &pem)?);
        }

        let sign = || {
            let names = CertificateParams::new(local_names(settings))?.subject_alt_names;
            let mut server = self.params("localhost", SERVER_DAYS);
            server.subject_alt_names = names;
            server.key_usages = vec![KeyUsagePurpose::DigitalSignature];
            server.extended_key_usages = vec![ExtendedKeyUsagePurpose::ServerAuth];
            server.use_authority_key_identifier_extension = true;
            let key = KeyPair::generate()?;
            let certificate =
                server.signed_by(&key, &Issuer::new(self.own_params(), authority_key))?;
            Ok::<_, rcgen::Error>((certificate.into(), key.into()))
        };
        sign().map_err(Error::internal)
    }

    async fn create(&self) -> Result<(String, KeyPair)> {
        let key = KeyPair::generate().map_err(Error::internal)?;
        let pem = self.own_params().self_signed(&key).map_err(Error::internal)?.pem();
        self.vault.put(&KEY_ENTRY.into(), Some(&key.serialize_pem().into())).await?;
        let author = Author { actor: Actor::Server("setup"), at: self.clock.now() };
        let mut tx = self.store.write().await?;
        tx.set_meta(CERTIFICATE, &pem).await?;
        tx.audit(author, AuditAction::KeyCreate, "local CA", (), self.name()).await?;
        tx.commit().await.map(|()| (pem, key))
    }

    /// The name tells the CAs of several data folders apart in a trust store.
    pub(super) fn name(&self) -> String {
        format!("Anteroom local CA {}", self.store.id().short())
    }

    fn own_params(&self) -> CertificateParams {
        let range =
            |ip: IpAddr, bits| GeneralSubtree::IpAddress(CidrSubnet::from_addr_prefix(ip, bits));
        let mut authority = self.params(&self.name(), AUTHORITY_DAYS);
        authority.is_ca = IsCa::Ca(BasicConstraints::Constrained(0));
        authority.key_usages = vec![KeyUsagePurpose::KeyCertSign];
        // Windows trusts a root for signing code too, where names constrain nothing.
        authority.extended_key_usages = vec![ExtendedKeyUsagePurpose::ServerAuth];
        authority.name_constraints = Some(NameConstraints {
            permitted_subtrees: vec![
                GeneralSubtree::DnsName("localhost".into()),
                range(Ipv4Addr::new(127, 0, 0, 0).into(), 8),
                range(Ipv6Addr::LOCALHOST.into(), 128),
            ],
            excluded_subtrees: Vec::new(),
        });
        authority
    }

    fn params(&self, subject: &str, days: u32) -> CertificateParams {
        let since_1970 = Duration::from_secs(self.clock.now().seconds().unsigned_abs());
        let now = rcgen::date_time_ymd(1970, 1, 1) + since_1970;
        let mut params = CertificateParams::default();
        params.distinguished_name = DistinguishedName::new();
        params.distinguished_name.push(DnType::CommonName, subject);
        // The certificate is valid from a day ago, for a container whose clock lags.
        params.not_before = now - DAY;
        params.not_after = now + DAY * days;
        params
    }
}

fn local_names(settings: &Settings) -> Vec<String> {
    let hosts = settings.issuer.iter().map(|issuer| issuer.host().to_owned());
    let hosts = hosts.chain(settings.extra_hosts.iter().map(ToString::to_string));
    let hosts = hosts.filter(|host| address::is_localhost(host));
    let listening = settings.listen.iter().filter(|ip| ip.is_loopback()).map(ToString::to_string);
    let usual = ["localhost", "127.0.0.1", "::1"].map(String::from);
    let names: std::collections::BTreeSet<_> = hosts.chain(listening).chain(usual).collect();
    names.into_iter().collect()
}
