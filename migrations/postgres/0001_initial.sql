-- The tables of SQLite's format 4, whose migrations describe the columns. Text is ordered by its
-- bytes, as there. An index row holds 2,704 bytes, so text that may be longer has a hash index or none.

CREATE TABLE meta (
    name  TEXT COLLATE "C" PRIMARY KEY,
    value TEXT COLLATE "C" NOT NULL
);

CREATE TABLE loose_secrets (
    entry TEXT COLLATE "C" PRIMARY KEY
);

CREATE TABLE settings (
    name  TEXT COLLATE "C" PRIMARY KEY,
    value TEXT COLLATE "C" NOT NULL
);

CREATE TABLE scopes (
    name        TEXT COLLATE "C" PRIMARY KEY,
    tier        TEXT COLLATE "C" NOT NULL,
    description TEXT COLLATE "C" NOT NULL
);

CREATE TABLE signing_keys (
    kid             TEXT COLLATE "C" PRIMARY KEY,
    alg             TEXT COLLATE "C" NOT NULL,
    jwk             TEXT COLLATE "C" NOT NULL,
    secret_entry    TEXT COLLATE "C" NOT NULL,
    created_at      BIGINT NOT NULL,
    longest_ttl     BIGINT NOT NULL,
    published_until BIGINT
);

CREATE TABLE users (
    id         TEXT COLLATE "C" PRIMARY KEY,
    name       TEXT COLLATE "C" NOT NULL,
    email      TEXT COLLATE "C" NOT NULL,
    password   TEXT COLLATE "C",
    created_at BIGINT NOT NULL,
    subject    TEXT COLLATE "C",
    claims     TEXT COLLATE "C" NOT NULL DEFAULT '{}'
);

CREATE TABLE sessions (
    cookie_hash   TEXT COLLATE "C" PRIMARY KEY,
    user_id       TEXT COLLATE "C" NOT NULL REFERENCES users ON DELETE CASCADE,
    with_password BOOLEAN NOT NULL,
    created_at    BIGINT NOT NULL
);
CREATE INDEX sessions_by_age ON sessions (created_at);

CREATE TABLE clients (
    id                         TEXT COLLATE "C" PRIMARY KEY,
    kind                       TEXT COLLATE "C" NOT NULL,
    status                     TEXT COLLATE "C" NOT NULL,
    is_local                   BOOLEAN NOT NULL,
    created_at                 BIGINT NOT NULL,
    last_used_at               BIGINT NOT NULL,
    epoch                      TEXT COLLATE "C" NOT NULL,
    lookalike                  TEXT COLLATE "C" NOT NULL,
    leads_group                BOOLEAN NOT NULL,
    sort_name                  TEXT COLLATE "C" NOT NULL,
    search_text                TEXT COLLATE "C" NOT NULL,
    secret_hash                TEXT COLLATE "C",
    secret_entry               TEXT COLLATE "C",
    previous_secret_hash       TEXT COLLATE "C",
    previous_secret_expires_at BIGINT,
    registration_token_hash    TEXT COLLATE "C",
    registered_from            TEXT COLLATE "C",
    metadata                   TEXT COLLATE "C" NOT NULL,
    declared                   TEXT COLLATE "C" NOT NULL,
    claims                     TEXT COLLATE "C" NOT NULL DEFAULT '{}'
);
CREATE INDEX clients_by_age ON clients (created_at, id);
CREATE INDEX clients_by_name ON clients (sort_name);
CREATE INDEX clients_by_use ON clients (last_used_at, id);
CREATE INDEX clients_by_group ON clients (lookalike, leads_group, created_at);
CREATE INDEX clients_unused ON clients (kind, last_used_at, created_at);

CREATE TABLE client_counts (
    kind    TEXT COLLATE "C" NOT NULL,
    status  TEXT COLLATE "C" NOT NULL,
    clients BIGINT NOT NULL,
    PRIMARY KEY (kind, status)
);

CREATE TABLE initial_tokens (
    id         TEXT COLLATE "C" PRIMARY KEY,
    token_hash TEXT COLLATE "C" NOT NULL UNIQUE,
    label      TEXT COLLATE "C" NOT NULL,
    created_at BIGINT NOT NULL,
    expires_at BIGINT NOT NULL,
    uses       BIGINT NOT NULL,
    max_uses   BIGINT
);

CREATE TABLE grants (
    id              TEXT COLLATE "C" PRIMARY KEY,
    client_id       TEXT COLLATE "C" REFERENCES clients ON DELETE CASCADE,
    user_id         TEXT COLLATE "C" NOT NULL REFERENCES users ON DELETE CASCADE,
    scopes          TEXT COLLATE "C" NOT NULL,
    resources       TEXT COLLATE "C" NOT NULL,
    signed_in_at    BIGINT NOT NULL,
    created_at      BIGINT NOT NULL,
    last_used_at    BIGINT,
    expires_at      BIGINT NOT NULL,
    needs_assertion BOOLEAN NOT NULL,
    refresh         TEXT COLLATE "C",
    audiences       TEXT COLLATE "C" NOT NULL DEFAULT '[]'
);
CREATE INDEX grants_by_client ON grants (client_id);
CREATE INDEX grants_by_use ON grants (last_used_at);
CREATE INDEX grants_by_expiry ON grants (expires_at);

CREATE TABLE codes (
    code_hash  TEXT COLLATE "C" PRIMARY KEY,
    grant_id   TEXT COLLATE "C" NOT NULL REFERENCES grants ON DELETE CASCADE,
    expires_at BIGINT NOT NULL,
    request    TEXT COLLATE "C" NOT NULL
);
CREATE INDEX codes_by_grant ON codes (grant_id);

CREATE TABLE consents (
    id        TEXT COLLATE "C" PRIMARY KEY,
    client_id TEXT COLLATE "C" NOT NULL REFERENCES clients ON DELETE CASCADE,
    user_id   TEXT COLLATE "C" NOT NULL REFERENCES users ON DELETE CASCADE,
    resource  TEXT COLLATE "C" NOT NULL,
    scopes    TEXT COLLATE "C" NOT NULL,
    redirects TEXT COLLATE "C" NOT NULL,
    given_at  BIGINT NOT NULL
);
CREATE INDEX consents_by_client ON consents (client_id);

CREATE TABLE spent_tokens (
    id_hash    TEXT COLLATE "C" PRIMARY KEY,
    expires_at BIGINT NOT NULL
);

CREATE TABLE local_documents (
    url        TEXT COLLATE "C" PRIMARY KEY,
    body       TEXT COLLATE "C" NOT NULL,
    updated_at BIGINT NOT NULL
);

CREATE TABLE gateways (
    name  TEXT COLLATE "C" PRIMARY KEY,
    url   TEXT COLLATE "C" NOT NULL,
    scope TEXT COLLATE "C" NOT NULL,
    tools TEXT COLLATE "C" NOT NULL
);

CREATE TABLE snapshots (
    id              BIGINT PRIMARY KEY,
    url             TEXT COLLATE "C" NOT NULL,
    sha256          TEXT COLLATE "C" NOT NULL,
    is_local        BOOLEAN NOT NULL,
    sighting        BIGINT NOT NULL UNIQUE,
    first_seen      BIGINT NOT NULL,
    last_seen       BIGINT NOT NULL,
    accepted        BOOLEAN NOT NULL,
    security_change BOOLEAN NOT NULL,
    acknowledged    BOOLEAN NOT NULL,
    client_name     TEXT COLLATE "C",
    address         TEXT COLLATE "C",
    headers         TEXT COLLATE "C" NOT NULL,
    checks          TEXT COLLATE "C" NOT NULL,
    body            BYTEA NOT NULL,
    UNIQUE (url, sha256, is_local)
);

CREATE TABLE flows (
    id          BIGINT PRIMARY KEY,
    last_event  BIGINT NOT NULL,
    client_id   TEXT COLLATE "C",
    client_kind TEXT COLLATE "C",
    refused     BOOLEAN NOT NULL,
    search_text TEXT COLLATE "C" NOT NULL,
    flow        TEXT COLLATE "C" NOT NULL,
    stops_at    BIGINT
);
CREATE INDEX flows_by_recency ON flows (last_event);
CREATE INDEX flows_by_client ON flows USING hash (client_id);
CREATE INDEX flows_by_stop ON flows (stops_at) WHERE stops_at IS NOT NULL;

CREATE TABLE events (
    id      BIGINT PRIMARY KEY,
    flow_id BIGINT NOT NULL,
    at      BIGINT NOT NULL,
    refused BOOLEAN NOT NULL,
    event   TEXT COLLATE "C" NOT NULL
);
CREATE INDEX events_by_flow ON events (flow_id, id);
CREATE INDEX events_by_time ON events (at, refused);

CREATE TABLE audit (
    id          BIGINT PRIMARY KEY,
    at          BIGINT NOT NULL,
    by_operator BOOLEAN NOT NULL,
    actor       TEXT COLLATE "C" NOT NULL,
    action      TEXT COLLATE "C" NOT NULL,
    subject     TEXT COLLATE "C" NOT NULL,
    search_text TEXT COLLATE "C" NOT NULL,
    was         TEXT COLLATE "C" NOT NULL,
    became      TEXT COLLATE "C" NOT NULL
);
CREATE INDEX audit_by_actor ON audit (by_operator, id);
CREATE INDEX audit_by_subject ON audit USING hash (subject);

CREATE TABLE gateway_sessions (
    id_hash    TEXT COLLATE "C" PRIMARY KEY,
    subject    TEXT COLLATE "C" NOT NULL,
    client_id  TEXT COLLATE "C" NOT NULL,
    created_at BIGINT NOT NULL
);
CREATE INDEX gateway_sessions_by_subject ON gateway_sessions (subject, created_at);

CREATE TABLE trusted_issuers (
    issuer    TEXT COLLATE "C" NOT NULL,
    purpose   TEXT COLLATE "C" NOT NULL,
    epoch     TEXT COLLATE "C" NOT NULL UNIQUE,
    jwks      TEXT COLLATE "C" NOT NULL,
    subjects  TEXT COLLATE "C" NOT NULL,
    resources TEXT COLLATE "C" NOT NULL,
    scope     TEXT COLLATE "C" NOT NULL,
    PRIMARY KEY (issuer, purpose)
);

CREATE TABLE pins (
    url         TEXT COLLATE "C" PRIMARY KEY,
    body        TEXT COLLATE "C" NOT NULL,
    metadata    TEXT COLLATE "C" NOT NULL,
    approved_at BIGINT NOT NULL
);

-- The rest is what a single process keeps in its keychain or its memory.

CREATE TABLE secrets (
    entry  TEXT COLLATE "C" PRIMARY KEY,
    sealed BYTEA NOT NULL -- a nonce, then AES-256-GCM under the vault key
);

-- Each number rises when something changes that the nodes keep a copy of.
CREATE TABLE generation (
    rules     BIGINT NOT NULL, -- policy, keys and faults
    clients   BIGINT NOT NULL,
    documents BIGINT NOT NULL
);
INSERT INTO generation (rules, clients, documents) VALUES (0, 0, 0);

-- Sign-ins, pushed requests and devices that wait for their next step.
CREATE TABLE held (
    key_hash TEXT COLLATE "C" PRIMARY KEY,
    kind     TEXT COLLATE "C" NOT NULL,
    sealed   BYTEA NOT NULL,
    bytes    BIGINT NOT NULL,
    held_at  BIGINT NOT NULL
);

-- Rate limits, and DPoP proofs that have been used. A crash of the database empties it.
CREATE UNLOGGED TABLE allowances (
    key_hash TEXT COLLATE "C" PRIMARY KEY,
    whole_at BIGINT NOT NULL -- in microseconds: when nothing of the allowance is used up any more
);

-- Redacted events, which wait for the leader to put them into flows.
CREATE TABLE queued_events (
    ended_at BIGINT NOT NULL, -- in microseconds, by the database's clock
    event    TEXT NOT NULL    -- JSON
);
CREATE INDEX queued_events_by_time ON queued_events (ended_at);
