//go:build linux

package integration

import (
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/leadline-opt/leadline/integration/internal/harness"
	"github.com/leadline-opt/leadline/integration/internal/load"
)

// The pool is smaller than a server's, and forgets a session's state after each transaction.
const pgbouncerConf = `[databases]
postgres = host=127.0.0.1 port=%s
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = %s
unix_socket_dir =
auth_type = scram-sha-256
auth_file = users
pool_mode = transaction
default_pool_size = 2
server_reset_query_always = 1
`

// startPgBouncer returns a URL that leads to the database through a pooler in transaction mode.
func startPgBouncer(t *testing.T, database string) string {
	t.Helper()
	pooled, err := url.Parse(database)
	if err != nil {
		t.Fatal(err)
	}
	args := []string{"pgbouncer.ini"}
	if os.Getuid() == 0 {
		args = append(args, "--user=postgres") // It refuses to run as root.
	}
	cmd, port := harness.Command(t, harness.NeedProgram(t, "pgbouncer"), args...), unusedPorts(t, "127.0.0.1", 1)[0]
	for name, text := range map[string]string{
		"pgbouncer.ini": fmt.Sprintf(pgbouncerConf, pooled.Port(), port),
		"users":         fmt.Sprintf("%q %q\n", pooled.User.Username(), harness.PostgresPassword),
	} {
		if err := os.WriteFile(filepath.Join(cmd.Dir, name), []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = cmd.Wait() }) // The end of the test kills it.
	pooled.Host = "127.0.0.1:" + port
	harness.Eventually(t, "PgBouncer", func() bool {
		conn, err := pgx.Connect(t.Context(), pooled.String())
		return err == nil && conn.Close(t.Context()) == nil
	})
	return pooled.String()
}

func TestReplicasWorkThroughPgBouncer(t *testing.T) {
	t.Parallel()
	postgres := harness.StartPostgres(t)
	direct, err := pgx.Connect(t.Context(), postgres.URL)
	if err != nil {
		t.Fatal(err)
	}
	defer direct.Close(t.Context())
	if _, err := direct.Exec(t.Context(), "CREATE SCHEMA mse"); err != nil {
		t.Fatal(err)
	}
	options := harness.ServerOptions{DB: startPgBouncer(t, postgres.URL) + "?search_path=mse&keepalives=1&gssencmode=disable"}
	first, second := harness.StartServer(t, options), harness.StartServer(t, options)
	workers := load.Start(t, load.Options{Workers: 8, Studies: 2, Unasked: 1}, first.Address, second.Address)
	workers.Await(60)
	workers.Verify()
	if retries := workers.Retries.Load(); retries > 0 {
		t.Errorf("%d calls failed", retries)
	}
	var studies int
	if err := direct.QueryRow(t.Context(), "SELECT count(*) FROM mse.studies").Scan(&studies); err != nil || studies < 2 {
		t.Errorf("the schema has %d studies (%v)", studies, err)
	}
}
