package integration

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/leadline-opt/leadline/integration/internal/harness"
	"github.com/leadline-opt/leadline/integration/internal/manual"
)

func TestRPackagePassesItsCheck(t *testing.T) {
	t.Parallel()
	harness.NeedR(t, "httr2", "processx", "testthat")
	dir := t.TempDir()

	// The check looks for cyclic dependencies in a repository. An empty one keeps it off the network.
	contrib := filepath.Join(dir, "src", "contrib")
	if err := os.MkdirAll(contrib, 0o700); err != nil {
		t.Fatal(err)
	}
	profile := filepath.Join(dir, "profile.R")
	for path, text := range map[string]string{
		filepath.Join(contrib, "PACKAGES"): "",
		profile:                            fmt.Sprintf("options(repos = c(CRAN = %q))\n", "file://"+dir),
	} {
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	r := func(args ...string) *exec.Cmd {
		cmd := harness.Command(t, harness.NeedProgram(t, "R"), append([]string{"CMD"}, args...)...)
		cmd.Dir, cmd.Env = dir, harness.Environ(harness.PathWithBinary(t), "R_PROFILE_USER="+profile, "_R_CHECK_TESTS_NLINES_=0",
			// The rest of what --as-cran would ask the network: CRAN's records, and the time.
			"R_CRAN_WEB=file://"+dir, "_R_CHECK_CRAN_INCOMING_REMOTE_=false", "_R_CHECK_SYSTEM_CLOCK_=false")
		return cmd
	}

	harness.MustRun(t, r("build", filepath.Join(harness.Root(t), "clients", "r")))
	version := strings.Fields(harness.MustRun(t, harness.Leadline(t, "--version")).Stdout)
	check := harness.MustRun(t, r("check", "--as-cran", "--no-manual", "leadline_"+version[len(version)-1]+".tar.gz"))
	if !strings.Contains(check.Stdout, "Status: OK") {
		t.Errorf("the check is not clean:\n%s%s", check.Stdout, check.Stderr)
	}
	tests, err := os.ReadFile(filepath.Join(dir, "leadline.Rcheck", "tests", "testthat.Rout"))
	if err != nil {
		t.Fatal(err)
	}
	if !regexp.MustCompile(`FAIL 0 \| WARN 0 \| SKIP 0 \| PASS [1-9]`).Match(tests) {
		t.Errorf("the package's tests did not all pass:\n%s", tests)
	}
}

func TestRScripts(t *testing.T) {
	t.Parallel()
	rscript, library := harness.NeedR(t, "httr2", "processx"), harness.InstallRPackage(t)
	script := func(t *testing.T, source string, env ...string) *exec.Cmd {
		cmd := harness.Command(t, rscript, "script.R")
		cmd.Env = harness.Environ(append(env, harness.PathWithBinary(t), "R_LIBS="+library)...)
		if err := os.WriteFile(filepath.Join(cmd.Dir, "script.R"), []byte(source), 0o600); err != nil {
			t.Fatal(err)
		}
		return cmd
	}

	t.Run("the page", func(t *testing.T) {
		source := manual.Read(t, "docs/r.md").In(t, "r").Text()
		out := harness.MustRun(t, script(t, source))
		printed := strings.Join(strings.Fields(out.Stdout), " ")
		promises := regexp.MustCompile(`# ([0-9. ]+)\n`).FindAllStringSubmatch(source, -1)
		if len(promises) == 0 {
			t.Error("the page promises no answer")
		}
		for _, promise := range promises {
			if !strings.Contains(printed, "Btrigger 1 "+promise[1]) {
				t.Errorf("the page promises %s but printed:\n%s", promise[1], out.Stdout)
			}
		}
		complaints := strings.ReplaceAll(out.Stderr, "Warning: The best cell is at the edge", "")
		if strings.Contains(complaints, "Error") || strings.Contains(complaints, "Warning") || complaints == out.Stderr {
			t.Errorf("R complained:\n%s", out.Stderr)
		}
	})

	t.Run("TLS and a token, past a proxy", func(t *testing.T) {
		const token = "LEADLINE_TOKEN=the-right-token-0123456789"
		cert, key := harness.Certificate(t)
		otherCert, _ := harness.Certificate(t)
		server := harness.StartServer(t, harness.ServerOptions{Args: []string{"--tls-cert", cert, "--tls-key", key}, Env: []string{token}})
		proxy := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			t.Errorf("the proxy got %s %s", r.Method, r.Host)
			w.WriteHeader(http.StatusForbidden)
		}))
		defer proxy.Close()
		harness.MustRun(t, script(t, `
			library(leadline)
			refusal <- function(...) class(tryCatch(ll_call(ll_connect(...), "ListStudies"), error = identity))[1]
			stopifnot(refusal(token = "wrong") == "leadline_authentication")
			stopifnot(refusal(ca_file = Sys.getenv("OTHER_CA"), retry_seconds = 0) == "leadline_unavailable")
			for (client in list(ll_connect(), ll_connect(db = ":memory:"))) {
				study <- ll_create("line", list(x = 1:4), minimize = "y", client = client)
				stopifnot(ll_optimize(study, function(x) abs(x - 3))$best$x == 3)
			}`,
			token, "LEADLINE_SERVER=https://"+server.Address, "LEADLINE_CA_FILE="+cert, "OTHER_CA="+otherCert,
			"http_proxy="+proxy.URL, "https_proxy="+proxy.URL, "no_proxy=", "NO_PROXY="))
	})

	t.Run("a killed session frees its file", func(t *testing.T) {
		cmd := script(t, `
			study <- leadline::ll_create("line", list(x = 1:4), minimize = "y")
			leadline::ll_optimize(study, function(x) tools::pskill(Sys.getpid(), tools::SIGKILL))`)
		if out := harness.Run(t, cmd); out.Code != -1 {
			t.Fatalf("R was not killed: %+v", out)
		}
		harness.Eventually(t, "the private server to end", func() bool {
			serve := harness.Leadline(t, "serve", "--listen=127.0.0.1:0", "--exit-with-stdin")
			serve.Dir = cmd.Dir
			return harness.Run(t, serve).Code == 0
		})
	})
}
