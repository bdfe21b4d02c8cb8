//! How to trust the local CA. Anteroom only says how: it never touches a trust store.

use anteroom_admin::port::{LocalAuthority, TrustStep};
use anteroom_core::settings::Settings;
use anteroom_core::text::shell_word;

use super::Authority;

/// `None` unless the server is presenting a certificate from the local CA.
pub fn describe(authority: &Authority, settings: &Settings) -> Option<LocalAuthority> {
    let in_use = settings.tls && settings.tls_cert.is_none();
    let file = authority.file().filter(|_| in_use)?;
    let name = authority.name();
    let (path, label) = (shell_word(&file), shell_word(&name));

    let mut steps = if cfg!(windows) {
        vec![("Node.js", format!("$env:NODE_EXTRA_CA_CERTS = \"{file}\""))]
    } else {
        vec![
            ("Node.js", format!("export NODE_EXTRA_CA_CERTS={path}")),
            ("Python", format!("export SSL_CERT_FILE={path}")),
            ("curl", format!("export CURL_CA_BUNDLE={path}")),
        ]
    };
    steps.extend(match std::env::consts::OS {
        "windows" => vec![("Windows", format!("certutil -user -addstore Root \"{file}\""))],
        "macos" => vec![("macOS", format!("security add-trusted-cert -p ssl -k login.keychain {path}"))],
        _ => vec![
            ("Chromium", format!("certutil -d sql:$HOME/.pki/nssdb -A -t C,, -n {label} -i {path}")),
            (
                "Debian",
                format!("sudo install -m 644 {path} /usr/local/share/ca-certificates/anteroom.crt && sudo update-ca-certificates"),
            ),
        ],
    });
    let step = |(program, command): (&str, _)| TrustStep { program: program.into(), command };
    Some(LocalAuthority { name, file, trust: steps.into_iter().map(step).collect() })
}
