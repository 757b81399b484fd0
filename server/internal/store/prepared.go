package store

import (
	"context"
	"database/sql/driver"
	"errors"
	"fmt"

	"modernc.org/sqlite"
)

// A preparer makes SQLite connections that parse each query only once.
// Parsing is otherwise a third of the time for which a write keeps the others waiting. sql.Stmt
// cannot do this, because preparing one needs a connection while the transaction holds the only one.
type preparer struct{ driver.Connector }

// sqliteConn is what database/sql uses of the driver's connection, apart from running queries.
type sqliteConn interface {
	driver.Conn
	driver.ConnBeginTx
	driver.ConnPrepareContext
	driver.SessionResetter
	driver.Validator
	sqlite.FileControl
}

type sqliteStmt interface {
	driver.Stmt
	driver.StmtExecContext
	driver.StmtQueryContext
}

func (p preparer) Connect(ctx context.Context) (driver.Conn, error) {
	conn, err := require[sqliteConn](p.Connector.Connect(ctx))
	if err != nil {
		return nil, err
	}
	return &preparedConn{sqliteConn: conn, statements: map[string]sqliteStmt{}}, nil
}

// A preparedConn keeps the statements that it has run. They are few, since values are always
// arguments. A query's rows must be closed before the same query runs again.
type preparedConn struct {
	sqliteConn
	statements map[string]sqliteStmt
}

func (c *preparedConn) statement(ctx context.Context, query string) (sqliteStmt, error) {
	if s, ok := c.statements[query]; ok {
		return s, nil
	}
	s, err := require[sqliteStmt](c.PrepareContext(ctx, query))
	if err == nil {
		c.statements[query] = s
	}
	return s, err
}

func (c *preparedConn) ExecContext(ctx context.Context, query string, args []driver.NamedValue) (driver.Result, error) {
	s, err := c.statement(ctx, query)
	if err != nil {
		return nil, err
	}
	return s.ExecContext(ctx, args)
}

func (c *preparedConn) QueryContext(ctx context.Context, query string, args []driver.NamedValue) (driver.Rows, error) {
	s, err := c.statement(ctx, query)
	if err != nil {
		return nil, err
	}
	return s.QueryContext(ctx, args)
}

// Close ends the statements first: while one is left, SQLite keeps the file and its log open.
func (c *preparedConn) Close() (err error) {
	for _, s := range c.statements {
		err = errors.Join(err, s.Close())
	}
	return errors.Join(err, c.sqliteConn.Close())
}

// require passes on a value of the driver's if it has the optional methods that T asks for.
func require[T any](value any, err error) (T, error) {
	able, ok := value.(T)
	if err == nil && !ok {
		err = fmt.Errorf("the driver's %T lacks a method that the store needs", value)
	}
	return able, err
}
