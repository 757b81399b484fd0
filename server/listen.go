package server

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"
	"google.golang.org/grpc"

	"github.com/leadline-opt/leadline/server/internal/gateway"
	"github.com/leadline-opt/leadline/server/internal/middleware"
	"github.com/leadline-opt/leadline/server/internal/web"
)

const (
	defaultAddress = "127.0.0.1:7390"
	// headerTimeout is the only limit on a request's time: a fit may take minutes, a stream days.
	headerTimeout = 30 * time.Second
	// maxStreams is the most calls at once on one connection, which a node's workers may share.
	maxStreams = 2_000
	// maxProbeBytes bounds what is read for health, which needs no token, and for reflection.
	maxProbeBytes = 1 << 20
)

// Listen serves gRPC, JSON, web pages and metrics on one TCP address, in the background until
// [Server.Shutdown]. "" means 127.0.0.1:7390, and port 0 a free port. An address beyond loopback
// needs [Options.Token] or [Options.AllowNoToken].
func (s *Server) Listen(address string) (net.Addr, error) {
	// Resolved once, so that the address that is checked is the address that is served.
	tcp, err := net.ResolveTCPAddr("tcp", cmp.Or(address, defaultAddress))
	if err != nil {
		return nil, fmt.Errorf("cannot listen on %q, which should be HOST:PORT: %w", address, err)
	}
	loopback := tcp.IP.IsLoopback()
	if !loopback && !s.token.Required() && !s.options.AllowNoToken {
		return nil, fmt.Errorf("%s can be reached from other machines, and there is no token: "+
			"set LEADLINE_TOKEN or --token-file, or let everyone in with --allow-no-token", address)
	}
	if c := s.options.TLS; c != nil && len(c.Certificates) == 0 && c.GetCertificate == nil && c.GetConfigForClient == nil {
		return nil, errors.New("the TLS configuration has no certificate")
	}
	p, err := s.newPort(loopback)
	if err != nil {
		return nil, err
	}

	s.mu.Lock()
	defer s.mu.Unlock()
	if s.running.Err() != nil {
		return nil, errors.New("the server has been shut down")
	}
	listener, err := net.ListenTCP("tcp", tcp)
	if err != nil {
		return nil, err
	}
	if !loopback && s.options.TLS == nil {
		s.options.Logger.Warn("serving beyond loopback without TLS: the network can read all traffic, tokens included")
	}
	s.service.FavorShortCalls()
	s.ports = append(s.ports, p)
	s.background.Go(func() {
		var err error
		if s.options.TLS != nil {
			err = p.http.ServeTLS(listener, "", "")
		} else {
			err = p.http.Serve(listener)
		}
		if !errors.Is(err, http.ErrServerClosed) {
			s.options.Logger.Error("stopped listening", "error", err)
		}
	})
	return listener.Addr(), nil
}

func (s *Server) newPort(loopback bool) (port, error) {
	plain, err := s.plainRoutes(loopback)
	if err != nil {
		return port{}, err
	}
	var protocols http.Protocols
	protocols.SetHTTP1(true)
	protocols.SetHTTP2(true)
	protocols.SetUnencryptedHTTP2(true)
	rpc := s.newGRPCServer(s.token)
	s.metrics.InitializeMetrics(rpc)
	return port{grpc: rpc, http: &http.Server{
		Handler:           s.route(rpc, plain),
		Protocols:         &protocols,
		HTTP2:             &http.HTTP2Config{MaxConcurrentStreams: maxStreams},
		TLSConfig:         s.options.TLS.Clone(),
		ReadHeaderTimeout: headerTimeout,
		ErrorLog:          slog.NewLogLogger(s.options.Logger.Handler(), slog.LevelWarn),
	}}, nil
}

// route hands gRPC to rpc and the rest to plain. A request that a browser made has an Origin,
// and is never taken for gRPC.
func (s *Server) route(rpc *grpc.Server, plain http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.ProtoMajor != 2 || !strings.HasPrefix(r.Header.Get("Content-Type"), "application/grpc") || r.Header.Get("Origin") != "" {
			plain.ServeHTTP(w, r)
			return
		}
		if strings.HasPrefix(r.URL.Path, gateway.Prefix) {
			s.token.EmptyUnlessAuthorized(r)
		} else {
			r.Body = http.MaxBytesReader(w, r.Body, maxProbeBytes)
			// The streams of health and reflection would hold a shutdown up until their clients left.
			ctx, cancel := context.WithCancel(r.Context())
			defer cancel()
			defer context.AfterFunc(s.running, cancel)()
			r = r.WithContext(ctx)
		}
		rpc.ServeHTTP(w, r)
	})
}

// plainRoutes returns the handler of all that is not gRPC.
func (s *Server) plainRoutes(loopback bool) (http.Handler, error) {
	json, err := gateway.New(s.conn, maxMessageBytes)
	if err != nil {
		return nil, err
	}
	registry := prometheus.NewRegistry()
	registry.MustRegister(s.metrics, collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))

	guarded := http.NewServeMux()
	guarded.Handle("/", web.Handler(s.reporter))
	guarded.Handle(gateway.Prefix, json)
	guarded.Handle("GET /metrics", promhttp.HandlerFor(registry, promhttp.HandlerOpts{}))

	door := middleware.Door{
		Token: s.token, Hosts: slices.Clone(s.options.AllowHosts), AnyHost: !loopback && s.token.Required(), Logger: s.options.Logger,
	}
	routes := http.NewServeMux()
	routes.HandleFunc("GET /healthz", s.serveHealth)
	routes.Handle("/", door.Guard(guarded))
	return routes, nil
}
