package release_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/leadline-opt/leadline/integration/internal/harness"
)

func frozen(t *testing.T, path string) string {
	return filepath.Join(harness.Root(t), "integration", "release", "testdata", path)
}

// wantPrinted checks that out has each text, however it is spaced.
func wantPrinted(t *testing.T, out harness.Outcome, texts ...string) {
	t.Helper()
	for _, text := range texts {
		if !strings.Contains(strings.Join(strings.Fields(out.Stdout), " "), text) {
			t.Errorf("want %q in:\n%s%s", text, out.Stdout, out.Stderr)
		}
	}
}

func TestTheReleasedGoProgramRuns(t *testing.T) {
	t.Parallel()
	program := filepath.Join(t.TempDir(), "program.exe")
	build := harness.Command(t, "go", "build", "-o", program)
	build.Dir = frozen(t, "go")
	harness.MustRun(t, build)
	wantPrinted(t, harness.MustRun(t, harness.Command(t, program)), "STATE_CONVERGED map[F:0.31]")
}

func TestTheReleasedPythonScriptsRun(t *testing.T) {
	t.Parallel()
	root, dir := harness.Root(t), t.TempDir()
	path := filepath.Join(root, "clients", "python", "src") + string(os.PathListSeparator) + filepath.Join(root, "gen", "python")
	python := func(script string, args ...string) harness.Outcome {
		cmd := harness.Command(t, harness.NeedPython(t), append([]string{frozen(t, "python/"+script)}, args...)...)
		cmd.Dir, cmd.Env = dir, harness.Environ("PYTHONPATH="+path, harness.PathWithBinary(t))
		return harness.MustRun(t, cmd)
	}
	wantPrinted(t, python("search.py"), "{'Btrigger': 110000.0, 'Ftarget': 0.34}")
	wantPrinted(t, python("pool.py"), "Ftarget")
	wantPrinted(t, python("by_hand.py"), "{'Btrigger': 210000.0, 'Ftarget': 0.48}")
	wantPrinted(t, python("fishery_stub.py", harness.StartServer(t, harness.ServerOptions{}).Address), "Ftarget")
}

func TestTheReleasedRScriptRuns(t *testing.T) {
	t.Parallel()
	cmd := harness.Command(t, harness.NeedR(t, "httr2", "processx"), frozen(t, "r/page.R"))
	cmd.Env = harness.Environ(harness.PathWithBinary(t), "R_LIBS="+harness.InstallRPackage(t))
	wantPrinted(t, harness.MustRun(t, cmd), "Btrigger 1 0.34 110000", "Btrigger 1 0.48 210000")
}
