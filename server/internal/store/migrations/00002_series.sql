-- +goose Up
-- For a block of futures, a hash of its cell, by which the cell's other blocks are found.
ALTER TABLE observations ADD COLUMN cell BIGINT;
CREATE INDEX blocks_of_cells ON observations (study_id, cell, number) WHERE cell IS NOT NULL;

-- Apart from observations, all of which each fit reads, because a block can take megabytes.
CREATE TABLE series (
    study_id BIGINT NOT NULL REFERENCES studies (id) ON DELETE CASCADE,
    number   BIGINT NOT NULL, -- that of its observation
    revision BIGINT NOT NULL, -- random, and drawn anew with each change
    shape    BYTEA  NOT NULL, -- an Observation with only the names and years of its series
    record   BYTEA  NOT NULL, -- an Observation with only its series, packed at 8 bytes a value
    PRIMARY KEY (study_id, number)
);
