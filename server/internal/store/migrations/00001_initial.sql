-- Every migration runs unchanged on SQLite and PostgreSQL. A BYTEA column holds a message of
-- proto/leadline/v1 in protobuf's binary form; the other columns are what queries select by.

-- +goose Up
CREATE TABLE studies (
    id                BIGINT  PRIMARY KEY,
    name              TEXT    NOT NULL UNIQUE,
    revision          BIGINT  NOT NULL DEFAULT 0,
    settings_revision BIGINT  NOT NULL DEFAULT 0,
    history_revision  BIGINT  NOT NULL DEFAULT 0,
    candidate_count   BIGINT  NOT NULL DEFAULT 0,
    observation_count BIGINT  NOT NULL DEFAULT 0,
    last_round        INTEGER NOT NULL DEFAULT 0,
    last_result_round INTEGER NOT NULL DEFAULT 0
);

-- Apart from studies, whose row changes with every write, because points can take megabytes.
CREATE TABLE settings (
    study_id BIGINT PRIMARY KEY REFERENCES studies (id) ON DELETE CASCADE,
    record   BYTEA  NOT NULL, -- a Study without its points
    points   BYTEA            -- a Study with only its points
);

CREATE TABLE candidates (
    study_id BIGINT  NOT NULL REFERENCES studies (id) ON DELETE CASCADE,
    number   BIGINT  NOT NULL,
    settled  BOOLEAN NOT NULL,
    record   BYTEA   NOT NULL, -- a Candidate
    PRIMARY KEY (study_id, number)
);
CREATE INDEX open_candidates ON candidates (study_id, number) WHERE NOT settled;

CREATE TABLE observations (
    study_id     BIGINT NOT NULL REFERENCES studies (id) ON DELETE CASCADE,
    number       BIGINT NOT NULL,
    candidate_id TEXT   NOT NULL,
    record       BYTEA  NOT NULL, -- an Observation
    PRIMARY KEY (study_id, number)
);
CREATE INDEX observations_of_candidates ON observations (study_id, candidate_id, number);

-- By the study's name, not its id: the receipt of a deletion outlives the study.
CREATE TABLE receipts (
    study_name  TEXT  NOT NULL,
    request_key TEXT  NOT NULL,
    digest      TEXT  NOT NULL,
    reply       BYTEA,  -- the method's response
    expire_time BIGINT, -- seconds since 1970, or NULL to last as long as the study
    PRIMARY KEY (study_name, request_key)
);
CREATE INDEX expiring_receipts ON receipts (study_name, expire_time) WHERE expire_time IS NOT NULL;
