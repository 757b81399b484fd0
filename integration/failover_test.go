package integration

import (
	"net/http"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/leadline-opt/leadline/integration/internal/harness"
	"github.com/leadline-opt/leadline/integration/internal/load"
)

func awaitHealth(t *testing.T, server *harness.Server, want int) {
	t.Helper()
	harness.Eventually(t, "the health to be "+http.StatusText(want), func() bool {
		reply, err := http.Get("http://" + server.Address + "/healthz")
		return err == nil && reply.Body.Close() == nil && reply.StatusCode == want
	})
}

func TestAServerOutlivesAFailover(t *testing.T) {
	t.Parallel()
	primary := harness.StartPostgres(t)
	standby := primary.StartStandby()
	primary.Exec("ALTER SYSTEM SET synchronous_standby_names = '*'", "SELECT pg_reload_conf()")
	if out := harness.Run(t, harness.Leadline(t, "serve", "--listen", "127.0.0.1:0", "--db", standby.URL)); !strings.Contains(out.Stderr, "is a standby") {
		t.Errorf("on the standby alone: %+v", out)
	}

	// The standby comes first, and answers every query but a write.
	both := strings.Replace(primary.URL, primary.Address(), standby.Address()+","+primary.Address(), 1)
	server := harness.StartServer(t, harness.ServerOptions{DB: both})
	workers := load.Start(t, load.Options{Workers: 8, Studies: 2, Unasked: 1}, server.Address)
	workers.Await(30)
	primary.Crash()
	awaitHealth(t, server, http.StatusServiceUnavailable)
	standby.Exec("SELECT pg_promote()")
	awaitHealth(t, server, http.StatusOK)
	workers.Await(30)

	// In a planned switch, a host stops taking writes and keeps its connections.
	standby.Exec("ALTER SYSTEM SET default_transaction_read_only = on", "SELECT pg_reload_conf()")
	awaitHealth(t, server, http.StatusServiceUnavailable)
	standby.Exec("ALTER SYSTEM RESET default_transaction_read_only", "SELECT pg_reload_conf()")
	awaitHealth(t, server, http.StatusOK)
	workers.Await(10)
	workers.Verify()
}

// psql is the judge of what a variable means. The test's PostgreSQL offers no encryption.
func TestAConnectionIsNoWeakerThanLibpqWouldMakeIt(t *testing.T) {
	t.Parallel()
	database := harness.StartPostgres(t).URL
	harness.StartServer(t, harness.ServerOptions{DB: database}).Stop() // It makes the tables.
	for variable, connects := range map[string]bool{
		"PGREQUIRESSL=1": false, "PGREQUIRESSL=0": true, "PGGSSENCMODE=require": false, "PGGSSENCMODE=disable": true,
	} {
		psql := harness.Command(t, harness.NeedProgram(t, "psql"), "--no-psqlrc", "--command=SELECT 1", database)
		for _, cmd := range []*exec.Cmd{psql, harness.Leadline(t, "list", "--db", database)} {
			cmd.Env = harness.Environ(variable)
			if out := harness.Run(t, cmd); (out.Code == 0) != connects {
				t.Errorf("%s %s: %+v", variable, filepath.Base(cmd.Path), out)
			}
		}
	}
}
