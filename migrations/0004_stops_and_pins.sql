-- When the step that a flow awaits counts as missing. NULL while it awaits none.
ALTER TABLE flows ADD COLUMN stops_at BIGINT;
CREATE INDEX flows_by_stop ON flows (stops_at) WHERE stops_at IS NOT NULL;

CREATE TABLE pins (
    url         TEXT PRIMARY KEY,
    body        TEXT NOT NULL, -- the approved version of the document
    metadata    TEXT NOT NULL, -- JSON: what that version allows
    approved_at BIGINT NOT NULL
);
