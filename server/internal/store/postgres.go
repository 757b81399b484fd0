package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/stdlib"
	"github.com/pressly/goose/v3"
)

const (
	postgresConnections    = 16
	postgresConnectTimeout = 10 * time.Second
	postgresPatience       = 30 * time.Second
	// migrationLock is "leadline" in ASCII: the advisory lock of the replica that migrates.
	migrationLock = 0x6c6561646c696e65
	// A commit waits for the disk whatever the server's default, and a replica whose host
	// vanishes in a transaction does not keep its study locked.
	postgresSession = `
		SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off';
		SET idle_in_transaction_session_timeout = '60s'`
)

func openPostgres(ctx context.Context, url string, readOnly bool) (*Store, error) {
	config, err := pgx.ParseConfig(url)
	// pgx's error quotes the URL, and cannot always find the password in one that is malformed.
	// An @ that ends up in the host or database shows that part of a password went with it.
	if err != nil || strings.Contains(config.Host+config.Database, "@") {
		return nil, errors.New("the database URL is not of the form postgres://USER@HOST:PORT/DATABASE?OPTIONS, " +
			"or has a bad option or certificate file; in a password, write characters such as @ / ? # as %40 %2F %3F %23")
	}
	if config.ConnectTimeout == 0 {
		config.ConnectTimeout = postgresConnectTimeout
	}
	db := stdlib.OpenDB(*config, stdlib.OptionAfterConnect(func(ctx context.Context, conn *pgx.Conn) error {
		_, err := conn.Exec(ctx, postgresSession)
		return err
	}))
	db.SetMaxOpenConns(postgresConnections)
	db.SetMaxIdleConns(postgresConnections)

	if readOnly {
		err = requireCurrentSchema(ctx, db)
	} else {
		err = migrateAlone(ctx, db)
	}
	if err != nil {
		err = fmt.Errorf("database %s on %s: %w", config.Database, config.Host, err)
	}
	return (&Store{reader: db, writer: db, readOnly: readOnly, patience: postgresPatience}).closeOnError(err)
}

// migrateAlone migrates while replicas that start at the same time wait.
func migrateAlone(ctx context.Context, db *sql.DB) error {
	tx, err := db.BeginTx(ctx, nil)
	if err != nil {
		return err
	}
	defer func() { _ = tx.Rollback() }()
	if _, err := tx.ExecContext(ctx, `SELECT pg_advisory_xact_lock($1)`, int64(migrationLock)); err != nil {
		return err
	}
	return migrate(ctx, db, goose.DialectPostgres)
}
