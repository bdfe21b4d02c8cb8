CREATE TABLE trusted_issuers (
    issuer    TEXT NOT NULL,
    purpose   TEXT NOT NULL,
    epoch     TEXT NOT NULL UNIQUE, -- its tokens name it, and so end with the row
    jwks      TEXT NOT NULL,        -- JSON: null if its keys are discovered
    subjects  TEXT NOT NULL,        -- JSON
    resources TEXT NOT NULL,        -- JSON
    scope     TEXT NOT NULL,
    PRIMARY KEY (issuer, purpose)
);
