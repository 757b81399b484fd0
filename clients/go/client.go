// Package leadline finds the best safe setting of an expensive simulator from a few runs.
//
// [Embed] starts a server inside the program and [Connect] reaches one elsewhere. Either way,
// [Client.Optimize] drives a whole study with a Go function.
package leadline

import (
	"cmp"
	"context"
	"log/slog"
	"os"
	"strings"
	"time"

	"google.golang.org/grpc"

	"github.com/leadline-opt/leadline/clients/internal/link"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server"
)

const (
	defaultAddress  = "127.0.0.1:7390"
	shutdownTimeout = 10 * time.Second
)

// A Client talks to one server, or to the replicas of one. It is safe for concurrent use.
//
// It has every method of the service. Each unary call gets a deadline and, if it has none, a
// request id, and is sent again for up to two minutes while the server is unavailable. If the
// server has never answered, a call gives up after a few seconds.
type Client struct {
	leadlinev1.StudyServiceClient
	close  func() error
	logger *slog.Logger // may be nil
}

// ConnectOptions say how to reach a server. The zero value takes all from the environment.
type ConnectOptions struct {
	// Address is host:port or http://host:port, or https://host:port for TLS. Replicas are
	// separated by commas. Default: $LEADLINE_SERVER, or else 127.0.0.1:7390.
	Address string
	// Token is the server's bearer token. Default: $LEADLINE_TOKEN.
	Token string
	// CAFile is a PEM file of the authorities to trust with TLS. Default: $LEADLINE_CA_FILE, or
	// else the system's.
	CAFile string
	// Logger hears of a simulator's errors, of a result's warnings, and when the server stops
	// answering and is back. By default the first two go to [slog.Default].
	Logger *slog.Logger
}

// Connect returns a client of a running server. It first dials when a call is made.
func Connect(options ConnectOptions) (*Client, error) {
	conn, err := link.Dial(
		cmp.Or(options.Address, os.Getenv("LEADLINE_SERVER"), defaultAddress),
		strings.TrimSpace(cmp.Or(options.Token, os.Getenv("LEADLINE_TOKEN"))),
		cmp.Or(options.CAFile, os.Getenv("LEADLINE_CA_FILE")),
	)
	if err != nil {
		return nil, err
	}
	return newClient(conn, options.Logger, conn.Close), nil
}

// Embed starts a server in this process, with no socket, and returns its client. With the zero
// options its studies are kept in memory only; set Database to keep them.
func Embed(ctx context.Context, options server.Options) (*Client, error) {
	embedded, err := server.New(ctx, options)
	if err != nil {
		return nil, err
	}
	return newClient(embedded.Conn(), options.Logger, func() error {
		ctx, cancel := context.WithTimeout(context.Background(), shutdownTimeout)
		defer cancel()
		return embedded.Shutdown(ctx)
	}), nil
}

func newClient(conn grpc.ClientConnInterface, logger *slog.Logger, closeConn func() error) *Client {
	conn = link.WithRetries(conn, cmp.Or(logger, slog.New(slog.DiscardHandler)))
	return &Client{StudyServiceClient: leadlinev1.NewStudyServiceClient(conn), close: closeConn, logger: logger}
}

// Close ends the connection, and stops the server if it is embedded.
func (c *Client) Close() error { return c.close() }
