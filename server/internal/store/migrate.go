package store

import (
	"context"
	"database/sql"
	"embed"
	"fmt"
	"io/fs"

	"github.com/pressly/goose/v3"
)

// schemaVersion is the number of the last file in migrations.
const schemaVersion = 1

//go:embed migrations/*.sql
var migrations embed.FS

// migrate applies the migrations that db lacks, each in a transaction.
func migrate(ctx context.Context, db *sql.DB, dialect goose.Dialect) error {
	files, err := fs.Sub(migrations, "migrations")
	if err != nil {
		return err
	}
	provider, err := goose.NewProvider(dialect, db, files, goose.WithDisableGlobalRegistry(true))
	if err != nil {
		return err
	}
	version, err := provider.GetDBVersion(ctx)
	if err != nil {
		return err
	}
	if version < schemaVersion {
		if _, err := provider.Up(ctx); err != nil {
			return err
		}
	}
	return requireCurrentSchema(ctx, db)
}

// requireCurrentSchema refuses every schema but this program's, without writing to db.
func requireCurrentSchema(ctx context.Context, db *sql.DB) error {
	var version int64
	err := db.QueryRowContext(ctx, `SELECT max(version_id) FROM `+goose.DefaultTablename).Scan(&version)
	switch {
	case err != nil:
		return fmt.Errorf("it cannot be read as a Leadline database: %w", err)
	case version > schemaVersion:
		return fmt.Errorf("it has schema version %d, from a newer Leadline; this one knows up to version %d, so upgrade it",
			version, schemaVersion)
	case version < schemaVersion:
		return fmt.Errorf("it has schema version %d; open it once for writing, with `leadline serve`, to bring it to version %d",
			version, schemaVersion)
	}
	return nil
}
