ALTER TABLE users ADD COLUMN subject TEXT; -- the sub of the user's tokens, if it is not the id
ALTER TABLE users ADD COLUMN claims TEXT NOT NULL DEFAULT '{}'; -- JSON
ALTER TABLE clients ADD COLUMN claims TEXT NOT NULL DEFAULT '{}'; -- JSON
ALTER TABLE grants ADD COLUMN audiences TEXT NOT NULL DEFAULT '[]'; -- JSON: from the audience parameter

-- Who began each MCP session behind a gateway. It outlives the user and the client, so that removing
-- either leaves the session to no one else.
CREATE TABLE gateway_sessions (
    id_hash    TEXT PRIMARY KEY, -- of the server's origin and its Mcp-Session-Id
    subject    TEXT NOT NULL,
    client_id  TEXT NOT NULL,
    created_at BIGINT NOT NULL
);
CREATE INDEX gateway_sessions_by_subject ON gateway_sessions (subject, created_at);
