package cli

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"strings"
	"sync/atomic"

	"github.com/spf13/cobra"

	leadline "github.com/leadline-opt/leadline/clients/go"
	"github.com/leadline-opt/leadline/server"
)

// An access is what a command may do to the database.
type access int

const (
	reads   access = iota // works while another process holds the file
	writes                // to a database that exists
	creates               // the database too, and a study from its file
)

// A target is where a command finds its study: in a database, or on a server.
type target struct {
	db, server, tokenFile, caFile string
}

const defaultDB = "leadline.db"

func (t *target) addFlags(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.Var((*filled)(&t.db), "db", "the database: a `file` or a postgres:// URL (default "+defaultDB+")")
	flags.Var((*filled)(&t.server), "server", "use the server at this `address` in place of a database (default $LEADLINE_SERVER)")
	flags.StringVar(&t.tokenFile, "token-file", "", "read the server's token from this `file` (default: the token is $LEADLINE_TOKEN)")
	flags.StringVar(&t.caFile, "ca-file", "", "trust the authorities in this PEM `file` for https (default $LEADLINE_CA_FILE)")
	cmd.MarkFlagsMutuallyExclusive("db", "server")
}

func (t *target) remote() bool {
	return t.db == "" && (t.server != "" || os.Getenv("LEADLINE_SERVER") != "")
}

// file returns the database's file, or "" if there is none on this side.
// It must agree with store.Open, which is internal to the server, on what names a file.
func (t *target) file() string {
	switch {
	case t.remote() || t.db == ":memory:" || strings.Contains(t.db, "://"):
		return ""
	case strings.HasPrefix(t.db, "postgres:") || strings.HasPrefix(t.db, "postgresql:") || strings.Contains(t.db, "password="):
		return "" // A mistyped URL, which the server refuses without showing its password.
	case t.db == "":
		return defaultDB
	default:
		return t.db
	}
}

func (t *target) connect(ctx context.Context, access access, logger *slog.Logger) (*leadline.Client, error) {
	if t.remote() {
		token, err := readToken(t.tokenFile)
		if err != nil {
			return nil, err
		}
		return leadline.Connect(leadline.ConnectOptions{Address: t.server, Token: token, CAFile: t.caFile, Logger: logger})
	}
	options := server.Options{Database: t.db, ReadOnly: access == reads}
	if file := t.file(); file != "" {
		options.Database = file
		if _, err := os.Stat(file); errors.Is(err, fs.ErrNotExist) && access != creates {
			return nil, fmt.Errorf("there is no database %s; name one with --db or --server, or start a study from its file with run, ask or tell", file)
		}
	}
	if logger != nil {
		opened := &atomic.Bool{}
		defer opened.Store(true)
		options.Logger = slog.New(openingHandler{logger.Handler(), opened})
	}
	client, err := leadline.Embed(ctx, options)
	if errors.Is(err, server.ErrDatabaseInUse) {
		err = fmt.Errorf("%w\nTo work on another study meanwhile, give it a database of its own, as with --db other.db", err)
	}
	return client, err
}

// An openingHandler shows what an embedded server says while it opens its database. Later it
// would only repeat the errors that the command gets.
type openingHandler struct {
	slog.Handler
	opened *atomic.Bool
}

func (h openingHandler) Enabled(ctx context.Context, level slog.Level) bool {
	return !h.opened.Load() && h.Handler.Enabled(ctx, level)
}

// A filled flag refuses the empty text, so that an unset shell variable cannot send results to the
// default database.
type filled string

func (f *filled) Set(text string) error {
	if *f = filled(text); text == "" {
		return errors.New("it is empty")
	}
	return nil
}

func (f *filled) String() string { return string(*f) }

func (*filled) Type() string { return "string" }
