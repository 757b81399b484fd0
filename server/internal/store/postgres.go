package store

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/stdlib"
)

const (
	postgresConnections = 16
	postgresPatience    = 30 * time.Second
	// A commit waits for the disk whatever the server's default, and a replica whose host
	// vanishes in a transaction does not keep its study locked.
	postgresSettings = `
		SET LOCAL idle_in_transaction_session_timeout = '60s';
		SELECT set_config('synchronous_commit', 'on', true) WHERE current_setting('synchronous_commit') = 'off'`
	readOnlyTransaction = "25006" // a SQLSTATE
)

func openPostgres(ctx context.Context, url string, readOnly bool) (*Store, error) {
	config, searchPath, err := parsePostgresURL(url)
	if err != nil {
		return nil, err
	}
	if config.DefaultQueryExecMode == pgx.QueryExecModeCacheStatement {
		config.DefaultQueryExecMode = pgx.QueryExecModeCacheDescribe // It keeps no statement on the server.
	}
	if !readOnly {
		followPrimary(config)
	}
	connector := pooledConnector{stdlib.GetConnector(*config), postgresSettings}
	if searchPath != "" {
		// A query of several statements takes no arguments, and hexadecimal needs no quoting.
		connector.settings += fmt.Sprintf(`; SELECT set_config('search_path', convert_from(decode('%x', 'hex'), 'UTF8'), true)`, searchPath)
	}
	db := sql.OpenDB(connector)
	db.SetMaxOpenConns(postgresConnections)
	db.SetMaxIdleConns(postgresConnections)

	if readOnly {
		err = requireReadableSchema(ctx, db)
	} else {
		err = migrate(ctx, db, postgresDialect)
	}
	if err != nil {
		err = fmt.Errorf("database %s on %s: %w", config.Database, config.Host, err)
	}
	return (&Store{reader: db, writer: db, readOnly: readOnly, patience: postgresPatience}).closeOnError(err)
}

// followPrimary keeps a store's connections on the host that takes writes, through a failover.
func followPrimary(config *pgx.ConnConfig) {
	if config.ValidateConnect == nil { // The URL has no target_session_attrs.
		config.ValidateConnect = func(ctx context.Context, conn *pgconn.PgConn) error {
			err := pgconn.ValidateConnectTargetSessionAttrsReadWrite(ctx, conn)
			if errors.Is(err, pgconn.ErrReadOnlyConnection) {
				return errors.New("this host is a standby, or takes no writes; name the primary in the URL too")
			}
			return err
		}
	}
	// A host that refuses a write is no longer the primary. Its connection is closed, so that the
	// next one is made from the URL's list again.
	keepOpen := config.OnPgError
	config.OnPgError = func(conn *pgconn.PgConn, err *pgconn.PgError) bool {
		return err.Code != readOnlyTransaction && keepOpen(conn, err)
	}
}

// checkWritable fails on a standby, which answers every plain query. It locks and writes no row.
func (s *Store) checkWritable(ctx context.Context) error {
	return s.watch(ctx, func(tx *Tx) error {
		return tx.run(s.writer, nil, func(tx *Tx) error { return tx.exec(`SELECT 1 FROM studies WHERE false FOR UPDATE`) })
	})
}

// A pooledConnector makes connections that keep nothing in the server's session, because a pooler
// such as PgBouncer may give each transaction another. Their settings are sent with each BEGIN,
// so every query must be in a transaction.
type pooledConnector struct {
	driver.Connector
	settings string
}

type pooledConn struct {
	*stdlib.Conn
	settings string
}

func (c pooledConnector) Connect(ctx context.Context) (driver.Conn, error) {
	conn, err := require[*stdlib.Conn](c.Connector.Connect(ctx))
	if err != nil {
		return nil, err
	}
	return pooledConn{conn, c.settings}, nil
}

// BeginTx knows the store's two kinds of transaction: a write, and a view at one moment.
func (c pooledConn) BeginTx(ctx context.Context, options driver.TxOptions) (driver.Tx, error) {
	conn := c.Conn.Conn()
	if conn.IsClosed() {
		return nil, driver.ErrBadConn
	}
	begin := `BEGIN ISOLATION LEVEL READ COMMITTED;`
	if options.ReadOnly {
		begin = `BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY;`
	}
	tx, err := conn.BeginTx(ctx, pgx.TxOptions{BeginQuery: begin + c.settings})
	if err != nil {
		_ = conn.Close(ctx) // It may be in a transaction that has failed.
		return nil, err
	}
	return pooledTx{ctx, tx}, nil
}

type pooledTx struct {
	ctx context.Context
	tx  pgx.Tx
}

func (t pooledTx) Commit() error { return t.tx.Commit(t.ctx) }

func (t pooledTx) Rollback() error { return t.tx.Rollback(t.ctx) }
