package integration

import (
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"

	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/integration/internal/harness"
	"github.com/leadline-opt/leadline/integration/internal/load"
)

func TestServeWithTLSAndATokenKeepsItsSecrets(t *testing.T) {
	t.Parallel()
	const token, wrongToken = "by-the-mark-five", "by-the-deep-six"
	tokenFile := filepath.Join(t.TempDir(), "token")
	if err := os.WriteFile(tokenFile, []byte(token+"\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	certFile, keyFile := harness.Certificate(t)
	postgres := harness.StartPostgres(t)
	server := harness.StartServer(t, harness.ServerOptions{
		DB: postgres.URL, Args: []string{"--token-file", tokenFile, "--tls-cert", certFile, "--tls-key", keyFile, "--verbose"},
	})
	trust := &tls.Config{RootCAs: x509.NewCertPool()}
	if pem, err := os.ReadFile(certFile); err != nil || !trust.RootCAs.AppendCertsFromPEM(pem) {
		t.Fatal("cannot read the certificate:", err)
	}
	conn, err := grpc.NewClient(server.Address, grpc.WithTransportCredentials(credentials.NewTLS(trust)), grpc.WithNoProxy())
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()
	web := &http.Client{Transport: &http.Transport{TLSClientConfig: trust, DisableKeepAlives: true}}

	for shown, admitted := range map[string]bool{token: true, wrongToken: false, "": false} {
		ctx := metadata.AppendToOutgoingContext(t.Context(), "authorization", "Bearer "+shown)
		_, err := leadlinev1.NewStudyServiceClient(conn).ListStudies(ctx, &leadlinev1.ListStudiesRequest{})
		if (err == nil) != admitted || (err != nil && status.Code(err) != codes.Unauthenticated) {
			t.Errorf("gRPC with %q: %v", shown, err)
		}
		for path, method := range map[string]string{"/leadline.v1.StudyService/ListStudies": "POST", "/metrics": "GET"} {
			req, _ := http.NewRequestWithContext(ctx, method, "https://"+server.Address+path, nil)
			req.Header = http.Header{"Authorization": {"Bearer " + shown}, "Content-Type": {"application/json"}}
			reply, err := web.Do(req)
			if err != nil {
				t.Fatal(err)
			}
			if reply.Body.Close(); (reply.StatusCode == http.StatusOK) != admitted {
				t.Errorf("%s with %q: %s", path, shown, reply.Status)
			}
		}
	}
	if _, err := load.Dial(t, server.Address).ListStudies(t.Context(), &leadlinev1.ListStudiesRequest{}); status.Code(err) != codes.Unavailable {
		t.Errorf("without TLS: %v", err)
	}
	if refusal := harness.Run(t, harness.Leadline(t, "list", "--server", server.Address)).Stderr; !strings.Contains(refusal, "https://") {
		t.Errorf("without https: %s", refusal)
	}

	listed, err := os.ReadFile(fmt.Sprintf("/proc/%d/cmdline", server.PID()))
	if err != nil {
		harness.Missing(t, "there is no process list to read: %v", err)
	}
	refused := harness.Run(t, harness.Leadline(t, "serve", "--listen", "127.0.0.1:0", "--db="+strings.Replace(postgres.URL, "@", "x@", 1))).Stderr
	for text, expected := range map[string]string{string(listed): "postgres://leadline:", server.Log(): "ListStudies", refused: "password authentication failed"} {
		if !strings.Contains(text, expected) || strings.Contains(text, "by-the-") || strings.Contains(text, harness.PostgresPassword) {
			t.Errorf("want %q and no secret in:\n%s", expected, text)
		}
	}
}

func TestAMistypedDatabaseKeepsItsPassword(t *testing.T) {
	t.Parallel()
	for _, database := range []string{"host=db password=hunter2", "postgres:/me:hunter2@db/x", "postgresql:me:hunter2@db/x"} {
		for _, command := range [][]string{{"list"}, {"delete", "cod"}, {"serve", "--listen", "127.0.0.1:0"}} {
			refusal := harness.Run(t, harness.Leadline(t, append(command, "--db", database)...)).Stderr
			if !strings.Contains(refusal, "postgres://") || strings.Contains(refusal, "hunter2") {
				t.Errorf("%s on %s: %s", command[0], database, refusal)
			}
		}
	}
}

func TestServeEndsCleanlyWithItsInput(t *testing.T) {
	t.Parallel()
	cmd := harness.Leadline(t, "serve", "--listen", "127.0.0.1:0", "--db", ":memory:", "--exit-with-stdin")
	if out := harness.MustRun(t, cmd); !regexp.MustCompile(`^listening on 127\.0\.0\.1:[1-9]\d*\n$`).MatchString(out.Stdout) || out.Stderr != "" {
		t.Errorf("it printed %+v", out)
	}
	if files, _ := os.ReadDir(cmd.Dir); len(files) > 0 {
		t.Errorf("it left %v", files)
	}
}

func TestServeRefusesToStartUnsafely(t *testing.T) {
	t.Parallel()
	for want, args := range map[string][]string{
		"--allow-no-token":         {"--listen", "0.0.0.0:0"},
		"should be HOST:PORT":      {"--listen", "7390"},
		"--db is empty":            {"--db", ""},
		"is empty":                 {"--token-file", os.DevNull},
		"cannot read --token-file": {"--token-file", "absent"},
		"tls-key":                  {"--tls-cert", os.DevNull},
		"PEM":                      {"--tls-cert", os.DevNull, "--tls-key", os.DevNull},
	} {
		out := harness.Run(t, harness.Leadline(t, append([]string{"serve", "--listen", "127.0.0.1:0", "--db", ":memory:"}, args...)...))
		if out.Code == 0 || out.Stdout != "" || !strings.Contains(out.Stderr, want) {
			t.Errorf("serve %v: got %+v, want %q", args, out, want)
		}
	}
}
