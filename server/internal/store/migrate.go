package store

import (
	"context"
	"database/sql"
	"embed"
	"fmt"

	"github.com/pressly/goose/v3/database"
)

const (
	// schemaVersion is the number of the last file in migrations.
	schemaVersion = 2
	// oldestReadable is the oldest schema that can be read as it is. Version 2 added only what studies
	// with statistics need, and version 1 has none of those.
	oldestReadable = 1
	// versionTable is goose's, with a row for each version from 0.
	versionTable = "goose_db_version"
)

//go:embed migrations/*.sql
var migrations embed.FS

// A dialect is what a migration needs to know of a database.
type dialect struct {
	name database.Dialect
	// lock makes replicas that start at the same time wait, and tables counts those of a name.
	lock, tables string
}

var (
	sqliteDialect   = dialect{name: database.DialectSQLite3, tables: `SELECT count(*) FROM sqlite_schema WHERE name = $1`}
	postgresDialect = dialect{
		name:   database.DialectPostgres,
		lock:   `SELECT pg_advisory_xact_lock(x'6c6561646c696e65'::bigint)`, // "leadline" in ASCII
		tables: `SELECT count(*) FROM pg_tables WHERE schemaname = current_schema() AND tablename = $1`,
	}
)

// migrate applies the migrations that db lacks. It takes one transaction for all, since behind a
// pooler a second one might wait for ever for the connection that holds the lock.
func migrate(ctx context.Context, db *sql.DB, d dialect) error {
	versions, err := database.NewStore(d.name, versionTable)
	if err != nil {
		return err
	}
	files, err := migrations.ReadDir("migrations")
	if err != nil {
		return err
	}
	tx, err := db.BeginTx(ctx, nil)
	if err != nil {
		return err
	}
	defer func() { _ = tx.Rollback() }()
	version, err := d.lockVersion(ctx, tx, versions)
	if err != nil {
		return err
	}
	for ; version < schemaVersion; version++ {
		script, err := migrations.ReadFile("migrations/" + files[version].Name())
		if err != nil {
			return err
		}
		if _, err := tx.ExecContext(ctx, string(script)); err != nil {
			return fmt.Errorf("migration %s: %w", files[version].Name(), err)
		}
		if err := versions.Insert(ctx, tx, database.InsertRequest{Version: version + 1}); err != nil {
			return err
		}
	}
	if err := tx.Commit(); err != nil {
		return err
	}
	return requireReadableSchema(ctx, db)
}

// lockVersion returns the version of the schema, which is 0 in an empty database.
func (d dialect) lockVersion(ctx context.Context, tx *sql.Tx, versions database.Store) (int64, error) {
	if d.lock != "" {
		if _, err := tx.ExecContext(ctx, d.lock); err != nil {
			return 0, err
		}
	}
	var tables int
	if err := tx.QueryRowContext(ctx, d.tables, versionTable).Scan(&tables); err != nil {
		return 0, err
	}
	if tables > 0 {
		version, err := versions.GetLatestVersion(ctx, tx)
		return max(version, 0), err
	}
	if err := versions.CreateVersionTable(ctx, tx); err != nil {
		return 0, err
	}
	return 0, versions.Insert(ctx, tx, database.InsertRequest{})
}

// requireReadableSchema refuses a schema that this program cannot read, without writing to db.
func requireReadableSchema(ctx context.Context, db *sql.DB) error {
	var version int64
	tx, err := db.BeginTx(ctx, &sql.TxOptions{ReadOnly: true})
	if err == nil {
		defer func() { _ = tx.Rollback() }()
		err = tx.QueryRowContext(ctx, `SELECT max(version_id) FROM `+versionTable).Scan(&version)
	}
	switch {
	case err != nil:
		return fmt.Errorf("it cannot be read as a Leadline database: %w", err)
	case version > schemaVersion:
		return fmt.Errorf("it has schema version %d, from a newer Leadline; this one knows up to version %d, so upgrade it",
			version, schemaVersion)
	case version < oldestReadable:
		return fmt.Errorf("it has schema version %d; open it once for writing, with `leadline serve`, to bring it to version %d",
			version, schemaVersion)
	}
	return nil
}
