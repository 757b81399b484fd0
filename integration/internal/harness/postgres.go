package harness

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"syscall"
	"testing"

	"github.com/jackc/pgx/v5"
)

// PostgresPassword is the password in the URL of every [Postgres].
const PostgresPassword = "tide-and-tallow"

// A Postgres is a PostgreSQL server on loopback. It is removed when the test ends.
type Postgres struct {
	URL string

	t           testing.TB
	dir, port   string
	primaryPort string // empty unless it began as a standby
	cmd         *exec.Cmd
	log         syncBuffer
}

// StartPostgres makes a new cluster and waits until it accepts connections.
func StartPostgres(t testing.TB) *Postgres {
	t.Helper()
	return startPostgres(t, "")
}

// StartStandby starts a server that replicates this one.
func (p *Postgres) StartStandby() *Postgres {
	p.t.Helper()
	return startPostgres(p.t, p.port)
}

func startPostgres(t testing.TB, primaryPort string) *Postgres {
	t.Helper()
	NeedPostgres(t)
	free, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	p := &Postgres{t: t, primaryPort: primaryPort, port: strconv.Itoa(free.Addr().(*net.TCPAddr).Port)}
	p.URL = fmt.Sprintf("postgres://leadline:%s@127.0.0.1:%s/postgres", PostgresPassword, p.port)
	free.Close()
	// Not t.TempDir, whose parent is closed to the user that PostgreSQL runs as.
	if p.dir, err = os.MkdirTemp("", "leadline-pg"); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		p.Crash()
		if t.Failed() {
			t.Logf("PostgreSQL log:\n%s", p.log.String())
		}
		_ = os.RemoveAll(p.dir)
	})
	p.Start()
	return p
}

// Address returns the server's host and port.
func (p *Postgres) Address() string { return "127.0.0.1:" + p.port }

// Exec runs statements, each in a transaction of its own.
func (p *Postgres) Exec(statements ...string) {
	p.t.Helper()
	conn, err := pgx.Connect(p.t.Context(), p.URL)
	if err != nil {
		p.t.Fatal(err)
	}
	defer conn.Close(p.t.Context())
	for _, statement := range statements {
		if _, err := conn.Exec(p.t.Context(), statement); err != nil {
			p.t.Fatal(err)
		}
	}
}

// Start starts the server again after [Postgres.Crash].
func (p *Postgres) Start() {
	p.t.Helper()
	cmd := exec.Command("sh", filepath.Join(Root(p.t), "integration", "testdata", "postgres.sh"), p.dir, p.port, p.primaryPort)
	cmd.Env, cmd.Stderr = Environ("PGPASSWORD="+PostgresPassword), &p.log
	if err := cmd.Start(); err != nil {
		p.t.Fatal(err)
	}
	p.cmd = cmd
	Eventually(p.t, "PostgreSQL to start", func() bool {
		conn, err := pgx.Connect(p.t.Context(), p.URL)
		return err == nil && conn.Close(p.t.Context()) == nil
	})
}

// Crash stops the server without a checkpoint, so that it has to recover at its next start.
func (p *Postgres) Crash() {
	if p.cmd != nil {
		_ = p.cmd.Process.Signal(syscall.SIGQUIT) // It fails only if the process has ended.
		_ = p.cmd.Wait()
		p.cmd = nil
	}
}
