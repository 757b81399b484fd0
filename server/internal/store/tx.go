package store

import (
	"context"
	"database/sql"
	"fmt"
	"iter"

	"google.golang.org/protobuf/proto"
)

// A Tx is a transaction. It serves one query at a time, so a loop over one of its sequences
// must end before the next call.
type Tx struct {
	ctx context.Context
	tx  *sql.Tx
	// renew is called before each query, and starts the wait for the database anew.
	renew func()
}

// run begins the transaction, and commits it if use returns nil.
func (t *Tx) run(db *sql.DB, options *sql.TxOptions, use func(*Tx) error) (err error) {
	if t.tx, err = db.BeginTx(t.ctx, options); err != nil {
		return classify(t.ctx, err)
	}
	defer func() { _ = t.tx.Rollback() }()
	if err := use(t); err != nil {
		return err
	}
	return classify(t.ctx, t.tx.Commit())
}

func (t *Tx) exec(query string, args ...any) error {
	t.renew()
	_, err := t.tx.ExecContext(t.ctx, query, args...)
	return classify(t.ctx, err)
}

// scan reads the query's one row into columns, or returns ErrNotFound.
func (t *Tx) scan(columns []any, query string, args ...any) error {
	t.renew()
	return classify(t.ctx, t.tx.QueryRowContext(t.ctx, query, args...).Scan(columns...))
}

// save executes a statement whose last argument is the encoded record.
func (t *Tx) save(record proto.Message, query string, args ...any) error {
	encoded, err := proto.Marshal(record)
	if err != nil {
		return err
	}
	return t.exec(query, append(args, encoded)...)
}

// A message is a pointer to the generated struct T.
type message[T any] interface {
	*T
	proto.Message
}

// records decodes the query's one column row by row. An error ends the sequence.
func records[T any, M message[T]](t *Tx, query string, args ...any) iter.Seq2[M, error] {
	return func(yield func(M, error) bool) {
		t.renew()
		rows, err := t.tx.QueryContext(t.ctx, query, args...)
		if err != nil {
			yield(nil, classify(t.ctx, err))
			return
		}
		defer rows.Close()
		for rows.Next() {
			var encoded []byte
			record := M(new(T))
			err := classify(t.ctx, rows.Scan(&encoded))
			if err == nil {
				err = decode(encoded, record)
			}
			if !yield(record, err) || err != nil {
				return
			}
		}
		if err := rows.Err(); err != nil {
			yield(nil, classify(t.ctx, err))
		}
	}
}

// decode merges a stored record into m.
func decode(encoded []byte, m proto.Message) error {
	if err := (proto.UnmarshalOptions{Merge: true}).Unmarshal(encoded, m); err != nil {
		return fmt.Errorf("a stored %s is damaged: %w", m.ProtoReflect().Descriptor().Name(), err)
	}
	return nil
}

func first[M any](sequence iter.Seq2[M, error]) (M, error) {
	for record, err := range sequence {
		return record, err
	}
	var none M
	return none, ErrNotFound
}

// All collects a sequence of records.
func All[M any](sequence iter.Seq2[M, error]) ([]M, error) {
	var all []M
	for record, err := range sequence {
		if err != nil {
			return nil, err
		}
		all = append(all, record)
	}
	return all, nil
}
