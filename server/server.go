// Package server runs Leadline's StudyService inside a Go program.
//
// [New] opens the database. [Server.Conn] then reaches the service without a socket, and
// [Server.Listen] serves it on a port as gRPC, JSON and web pages. docs/operations.md covers
// databases, tokens, TLS and limits.
package server

import (
	"context"
	"crypto/tls"
	"errors"
	"log/slog"
	"net"
	"net/http"
	"sync"
	"time"

	grpcprom "github.com/grpc-ecosystem/go-grpc-middleware/providers/prometheus"
	"github.com/prometheus/client_golang/prometheus"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/health"
	"google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/reflection"
	"google.golang.org/grpc/test/bufconn"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/middleware"
	"github.com/leadline-opt/leadline/server/internal/report"
	"github.com/leadline-opt/leadline/server/internal/service"
	"github.com/leadline-opt/leadline/server/internal/store"
)

// Version is the version of Leadline.
const Version = "0.1.0"

// ErrDatabaseInUse is wrapped in the error of [New] when another server holds the database file.
var ErrDatabaseInUse = store.ErrInUse

const (
	maxMessageBytes = 64 << 20
	pipeBytes       = 64 << 10
	// shutdownGrace is how long Shutdown waits for a client that will not let go.
	shutdownGrace = 10 * time.Second
)

// Options configure a [Server]. The zero value is a silent server that keeps studies in memory.
type Options struct {
	// Database is the path of a SQLite file, which is made if need be, or a postgres:// URL.
	// With "" or ":memory:" nothing outlives the server.
	Database string
	// ReadOnly opens a database that must exist, even while a server on this host holds its file.
	// Calls that would change it are FAILED_PRECONDITION.
	ReadOnly bool
	// Logger gets calls that fail, and at the debug level all calls. Nil logs nothing.
	Logger *slog.Logger
	// MaxFits is the most fits to run at once, of which one study may take half. 0 means one
	// for each processor, and at least 4.
	MaxFits int
	// ReadStudyFile serves the RPC of that name, which is UNIMPLEMENTED without it. "leadline serve"
	// sets it to the command's own reader.
	ReadStudyFile func(name string, content []byte) (*pb.Study, error)

	// Token, unless it is "", must be shown by everyone who comes through [Server.Listen].
	Token string
	// TLS, unless it is nil, encrypts all that Listen serves.
	TLS *tls.Config
	// AllowNoToken lets Listen serve beyond loopback without a Token.
	AllowNoToken bool
	// AllowHosts are the names, such as a proxy's, under which JSON and pages are served besides
	// localhost, this machine's name and IP addresses. A server that listens beyond loopback
	// with a Token accepts every name.
	AllowHosts []string
}

// A Server is the service with its database. It is safe for concurrent use.
type Server struct {
	options  Options
	token    middleware.Token
	store    *store.Store
	service  *service.Service
	reporter *report.Reporter
	health   *health.Server
	metrics  *grpcprom.ServerMetrics

	inner *grpc.Server // behind conn; it asks for no token
	conn  *grpc.ClientConn

	running    context.Context // ends when Shutdown begins
	stop       context.CancelFunc
	background sync.WaitGroup
	shutdown   sync.Once

	mu    sync.Mutex
	ports []port
}

// A port is what one call of Listen serves.
type port struct {
	http *http.Server
	grpc *grpc.Server
}

// New opens the database and starts the service. ctx bounds the opening only: the server runs
// until [Server.Shutdown].
func New(ctx context.Context, options Options) (*Server, error) {
	if options.Logger == nil {
		options.Logger = slog.New(slog.DiscardHandler)
	}
	token, err := middleware.NewToken(options.Token)
	if err != nil {
		return nil, err
	}
	db, err := store.OpenAloud(ctx, options.Database, options.ReadOnly, options.Logger)
	if err != nil {
		return nil, err
	}
	s := &Server{
		options: options, token: token, store: db,
		service: service.New(db, service.Options{Version: Version, MaxFits: options.MaxFits, ReadStudyFile: options.ReadStudyFile}),
		health:  health.NewServer(),
		metrics: grpcprom.NewServerMetrics(grpcprom.WithServerHandlingTimeHistogram(
			grpcprom.WithHistogramBuckets(append([]float64{0.001}, append(prometheus.DefBuckets, 60, 600)...)))),
	}
	s.reporter = report.NewReporter(s.service)
	s.running, s.stop = context.WithCancel(context.Background())

	pipe := bufconn.Listen(pipeBytes)
	s.conn, err = grpc.NewClient("passthrough:///leadline",
		grpc.WithContextDialer(func(ctx context.Context, _ string) (net.Conn, error) { return pipe.DialContext(ctx) }),
		grpc.WithTransportCredentials(insecure.NewCredentials()),
		grpc.WithDefaultCallOptions(grpc.MaxCallRecvMsgSize(maxMessageBytes)))
	if err != nil {
		return nil, errors.Join(err, db.Close())
	}
	s.inner = s.newGRPCServer(middleware.Token{})
	s.background.Go(func() { _ = s.inner.Serve(pipe) }) // A pipe fails only by being closed.
	s.setHealth(true)
	s.background.Go(s.followDatabase)
	return s, nil
}

func (s *Server) newGRPCServer(token middleware.Token) *grpc.Server {
	server := grpc.NewServer(append(middleware.Interceptors(s.options.Logger, s.metrics, token),
		grpc.MaxRecvMsgSize(maxMessageBytes), grpc.WaitForHandlers(true))...)
	pb.RegisterStudyServiceServer(server, s.reporter)
	grpc_health_v1.RegisterHealthServer(server, s.health)
	reflection.Register(server)
	return server
}

// Conn returns a connection to the service within this process, which needs no socket and no
// token. Give it to leadlinev1.NewStudyServiceClient. It ends with the server.
func (s *Server) Conn() grpc.ClientConnInterface { return s.conn }

// Shutdown stops the server and closes the database. Fits and streams end at once with
// UNAVAILABLE; other calls may finish until ctx ends or ten seconds pass, and are then cut off.
// Either way, what has been acknowledged is kept. Later calls of Shutdown do nothing.
func (s *Server) Shutdown(ctx context.Context) (err error) {
	s.shutdown.Do(func() {
		s.mu.Lock()
		s.stop()
		s.mu.Unlock()
		s.health.Shutdown()
		s.service.Stop()

		ctx, cancel := context.WithTimeout(ctx, shutdownGrace)
		defer cancel()
		for _, p := range s.ports {
			if p.http.Shutdown(ctx) != nil {
				_ = p.http.Close()
			}
			p.grpc.Stop() // GracefulStop is not for a server behind ServeHTTP.
		}
		defer context.AfterFunc(ctx, s.inner.Stop)()
		s.inner.GracefulStop()
		s.background.Wait()
		err = errors.Join(s.conn.Close(), s.store.Close())
	})
	return err
}
