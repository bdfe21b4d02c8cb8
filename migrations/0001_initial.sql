-- Times are milliseconds since 1970. Columns named *_hash hold SHA-256 in base64url, and those
-- named *_entry the name of an entry in the keychain: no secret is stored here.

CREATE TABLE meta (
    name  TEXT PRIMARY KEY,
    value TEXT NOT NULL
);

-- Keychain entries that no record uses: written for a change that is not yet committed, or left
-- over by one that is. They are deleted from the keychain, then from here.
CREATE TABLE loose_secrets (
    entry TEXT PRIMARY KEY
);

CREATE TABLE settings (
    name  TEXT PRIMARY KEY,
    value TEXT NOT NULL
);

CREATE TABLE scopes (
    name        TEXT PRIMARY KEY,
    tier        TEXT NOT NULL,
    description TEXT NOT NULL
);

CREATE TABLE signing_keys (
    kid             TEXT PRIMARY KEY,
    alg             TEXT NOT NULL,
    jwk             TEXT NOT NULL,
    secret_entry    TEXT NOT NULL,
    created_at      BIGINT NOT NULL,
    longest_ttl     BIGINT NOT NULL, -- of any token that the key may have signed
    published_until BIGINT           -- null while it signs
);

CREATE TABLE users (
    id         TEXT PRIMARY KEY,
    name       TEXT NOT NULL,
    email      TEXT NOT NULL,
    password   TEXT, -- pbkdf2-sha256$iterations$salt$hash
    created_at BIGINT NOT NULL
);

CREATE TABLE sessions (
    cookie_hash   TEXT PRIMARY KEY,
    user_id       TEXT NOT NULL REFERENCES users ON DELETE CASCADE,
    with_password BOOLEAN NOT NULL,
    created_at    BIGINT NOT NULL
);
CREATE INDEX sessions_by_age ON sessions (created_at);

CREATE TABLE clients (
    id                         TEXT PRIMARY KEY,
    kind                       TEXT NOT NULL,
    status                     TEXT NOT NULL,
    is_local                   BOOLEAN NOT NULL,
    created_at                 BIGINT NOT NULL,
    last_used_at               BIGINT NOT NULL, -- 0 until it gets a token
    epoch                      TEXT NOT NULL,   -- replaced to end whatever is in flight
    lookalike                  TEXT NOT NULL,   -- shared by DCR registrations that look the same
    leads_group                BOOLEAN NOT NULL, -- the newest of its look-alikes
    sort_name                  TEXT NOT NULL,
    search_text                TEXT NOT NULL,
    secret_hash                TEXT,
    secret_entry               TEXT,
    previous_secret_hash       TEXT,
    previous_secret_expires_at BIGINT,
    registration_token_hash    TEXT,
    registered_from            TEXT,
    metadata                   TEXT NOT NULL, -- JSON: what the server honours
    declared                   TEXT NOT NULL  -- JSON: what was sent
);
-- Each order of the client list has an index that also answers its filters.
CREATE INDEX clients_by_age ON clients (created_at, id, kind, status, leads_group, last_used_at, search_text);
CREATE INDEX clients_by_name ON clients (sort_name, id, kind, status, leads_group, last_used_at, search_text);
CREATE INDEX clients_by_use ON clients (last_used_at, id, kind, status, leads_group, search_text);
CREATE INDEX clients_by_group ON clients (lookalike, leads_group, created_at, id);
CREATE INDEX clients_unused ON clients (kind, last_used_at, created_at);

CREATE TABLE client_counts (
    kind    TEXT NOT NULL,
    status  TEXT NOT NULL,
    clients BIGINT NOT NULL,
    PRIMARY KEY (kind, status)
);

CREATE TABLE initial_tokens (
    id         TEXT PRIMARY KEY,
    token_hash TEXT NOT NULL UNIQUE,
    label      TEXT NOT NULL,
    created_at BIGINT NOT NULL,
    expires_at BIGINT NOT NULL,
    uses       BIGINT NOT NULL,
    max_uses   BIGINT
);

CREATE TABLE grants (
    id              TEXT PRIMARY KEY,
    client_id       TEXT REFERENCES clients ON DELETE CASCADE, -- null for a minted test token
    user_id         TEXT NOT NULL REFERENCES users ON DELETE CASCADE,
    scopes          TEXT NOT NULL, -- JSON: granted and withheld
    resources       TEXT NOT NULL, -- JSON
    signed_in_at    BIGINT NOT NULL,
    created_at      BIGINT NOT NULL,
    last_used_at    BIGINT,        -- null until its code is redeemed
    expires_at      BIGINT NOT NULL,
    needs_assertion BOOLEAN NOT NULL,
    refresh         TEXT           -- JSON: where its chain of refresh tokens stands
);
CREATE INDEX grants_by_client ON grants (client_id);
CREATE INDEX grants_by_use ON grants (last_used_at);
CREATE INDEX grants_by_expiry ON grants (expires_at);

CREATE TABLE codes (
    code_hash  TEXT PRIMARY KEY,
    grant_id   TEXT NOT NULL REFERENCES grants ON DELETE CASCADE,
    expires_at BIGINT NOT NULL,
    request    TEXT NOT NULL -- JSON: challenge, redirect URI, nonce and the client as it was then
);
CREATE INDEX codes_by_grant ON codes (grant_id);

CREATE TABLE consents (
    id        TEXT PRIMARY KEY,
    client_id TEXT NOT NULL REFERENCES clients ON DELETE CASCADE,
    user_id   TEXT NOT NULL REFERENCES users ON DELETE CASCADE,
    resource  TEXT NOT NULL,
    scopes    TEXT NOT NULL,
    redirects TEXT NOT NULL, -- the client's redirect URIs when consent was given
    given_at  BIGINT NOT NULL,
    UNIQUE (client_id, user_id, resource)
);

-- JWTs that must not be taken (again): used client assertions and revoked access tokens.
CREATE TABLE spent_tokens (
    id_hash    TEXT PRIMARY KEY,
    expires_at BIGINT NOT NULL
);

CREATE TABLE local_documents (
    url        TEXT PRIMARY KEY,
    body       TEXT NOT NULL,
    updated_at BIGINT NOT NULL
);

CREATE TABLE gateways (
    name  TEXT PRIMARY KEY,
    url   TEXT NOT NULL,
    scope TEXT NOT NULL,
    tools TEXT NOT NULL -- JSON: scopes by tool
);

CREATE TABLE snapshots (
    id              BIGINT PRIMARY KEY,
    url             TEXT NOT NULL,
    sha256          TEXT NOT NULL,
    is_local        BOOLEAN NOT NULL,
    sighting        BIGINT NOT NULL UNIQUE, -- rises each time that any version is seen
    first_seen      BIGINT NOT NULL,
    last_seen       BIGINT NOT NULL,
    accepted        BOOLEAN NOT NULL,
    security_change BOOLEAN NOT NULL,
    acknowledged    BOOLEAN NOT NULL,
    client_name     TEXT,
    address         TEXT,
    headers         TEXT NOT NULL, -- JSON
    checks          TEXT NOT NULL, -- JSON
    body            BLOB NOT NULL,
    UNIQUE (url, sha256, is_local)
);

CREATE TABLE flows (
    id          INTEGER PRIMARY KEY,
    last_event  BIGINT NOT NULL,
    client_id   TEXT,
    client_kind TEXT,
    refused     BOOLEAN NOT NULL,
    search_text TEXT NOT NULL,
    flow        TEXT NOT NULL -- JSON
);
CREATE INDEX flows_by_recency ON flows (last_event, client_kind, refused, search_text);
CREATE INDEX flows_by_client ON flows (client_id, last_event);

CREATE TABLE events (
    id      INTEGER PRIMARY KEY,
    flow_id BIGINT NOT NULL,
    at      BIGINT NOT NULL,
    refused BOOLEAN NOT NULL,
    event   TEXT NOT NULL -- JSON
);
CREATE INDEX events_by_flow ON events (flow_id, id);
CREATE INDEX events_by_time ON events (at, refused);

CREATE TABLE audit (
    id          INTEGER PRIMARY KEY,
    at          BIGINT NOT NULL,
    by_operator BOOLEAN NOT NULL,
    actor       TEXT NOT NULL,
    action      TEXT NOT NULL,
    subject     TEXT NOT NULL,
    search_text TEXT NOT NULL,
    was         TEXT NOT NULL, -- JSON
    became      TEXT NOT NULL  -- JSON
);
CREATE INDEX audit_by_actor ON audit (by_operator, id);
CREATE INDEX audit_by_subject ON audit (subject, id);
CREATE INDEX audit_by_text ON audit (id, by_operator, search_text);
