// Package link connects to a Leadline server, and gives each call a deadline and safe retries.
package link

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	"os"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/backoff"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/connectivity"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/keepalive"
	"google.golang.org/grpc/resolver"
	"google.golang.org/grpc/resolver/manual"
	"google.golang.org/grpc/status"
)

const maxMessageBytes = 64 << 20

// Dial prepares a connection to the first of some comma-separated addresses that answers. An
// empty caFile trusts the system's authorities. gRPC sends no loopback address through a proxy.
func Dial(addresses, token, caFile string) (*grpc.ClientConn, error) {
	replicas, secure, err := parseAddresses(addresses)
	if err != nil {
		return nil, err
	}
	plain := &plainTransport{TransportCredentials: insecure.NewCredentials()}
	transport := credentials.TransportCredentials(plain)
	if secure {
		roots, err := loadRoots(caFile)
		if err != nil {
			return nil, err
		}
		transport = credentials.NewTLS(&tls.Config{RootCAs: roots, MinVersion: tls.VersionTLS12})
	}
	list := manual.NewBuilderWithScheme("leadline")
	list.InitialState(resolver.State{Addresses: replicas})
	reconnect := backoff.DefaultConfig
	reconnect.BaseDelay, reconnect.MaxDelay = firstPause, longestPause
	options := []grpc.DialOption{
		grpc.WithResolvers(list),
		grpc.WithTransportCredentials(transport),
		grpc.WithUnaryInterceptor(plain.explain),
		grpc.WithConnectParams(grpc.ConnectParams{Backoff: reconnect, MinConnectTimeout: 20 * time.Second}),
		grpc.WithKeepaliveParams(keepalive.ClientParameters{Time: 30 * time.Second}),
		grpc.WithDefaultCallOptions(grpc.MaxCallRecvMsgSize(maxMessageBytes)),
	}
	if token != "" {
		options = append(options, grpc.WithPerRPCCredentials(bearer(token)))
	}
	return grpc.NewClient("leadline:///"+replicas[0].Addr, options...)
}

// A plainTransport notices a server that accepts connections but never answers, as one with TLS does.
type plainTransport struct {
	credentials.TransportCredentials
	accepted, answered atomic.Bool
}

func (p *plainTransport) ClientHandshake(ctx context.Context, authority string, conn net.Conn) (net.Conn, credentials.AuthInfo, error) {
	p.accepted.Store(true)
	return p.TransportCredentials.ClientHandshake(ctx, authority, conn)
}

func (p *plainTransport) explain(ctx context.Context, method string, request, reply any, conn *grpc.ClientConn, invoke grpc.UnaryInvoker, options ...grpc.CallOption) error {
	err := invoke(ctx, method, request, reply, conn, options...)
	if status.Code(err) != codes.Unavailable || conn.GetState() == connectivity.Ready {
		p.answered.Store(true)
	} else if p.accepted.Load() && !p.answered.Load() {
		return status.Errorf(codes.Unavailable, "%s; if it serves TLS, begin its address with https://", status.Convert(err).Message())
	}
	return err
}

func parseAddresses(addresses string) (replicas []resolver.Address, secure bool, err error) {
	for address := range strings.SplitSeq(addresses, ",") {
		if strings.Contains(address, "@") { // not quoted, since it may hold a password
			return nil, false, errors.New("a server's address cannot hold credentials; set LEADLINE_TOKEN")
		}
		hostPort, https := strings.CutPrefix(strings.TrimSpace(address), "https://")
		hostPort = strings.TrimSuffix(strings.TrimPrefix(hostPort, "http://"), "/")
		if https && !strings.Contains(hostPort, ":") {
			hostPort += ":443"
		}
		_, port, err := net.SplitHostPort(hostPort)
		if _, portErr := strconv.ParseUint(port, 10, 16); err != nil || portErr != nil {
			return nil, false, fmt.Errorf("the server's address %q is not host:port, http://host:port or https://host:port", address)
		}
		if len(replicas) > 0 && https != secure {
			return nil, false, fmt.Errorf("the addresses %q mix https with plain ones", addresses)
		}
		secure = https
		replicas = append(replicas, resolver.Address{Addr: hostPort, ServerName: hostPort})
	}
	return replicas, secure, nil
}

func loadRoots(caFile string) (*x509.CertPool, error) {
	if caFile == "" {
		return nil, nil
	}
	pem, err := os.ReadFile(caFile)
	if err != nil {
		return nil, fmt.Errorf("reading the CA file: %w", err)
	}
	roots := x509.NewCertPool()
	if !roots.AppendCertsFromPEM(pem) {
		return nil, fmt.Errorf("the CA file %s holds no PEM certificate", caFile)
	}
	return roots, nil
}

type bearer string

func (b bearer) GetRequestMetadata(context.Context, ...string) (map[string]string, error) {
	return map[string]string{"authorization": "Bearer " + string(b)}, nil
}

// RequireTransportSecurity is false because a token also closes a loopback port to other users.
func (bearer) RequireTransportSecurity() bool { return false }
