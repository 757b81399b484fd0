package release_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/leadline-opt/leadline/integration/internal/harness"
)

// forEachRelease runs a test on the folder of each release.
func forEachRelease(t *testing.T, test func(t *testing.T, folder string)) {
	t.Parallel()
	for _, release := range []string{"e2ec5ed", "de4d03a"} {
		t.Run(release, func(t *testing.T) {
			t.Parallel()
			test(t, filepath.Join(harness.Root(t), "integration", "release", "testdata", release))
		})
	}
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

func TestTheReleasedGoProgramsRun(t *testing.T) {
	forEachRelease(t, func(t *testing.T, folder string) {
		program := filepath.Join(t.TempDir(), "program.exe")
		build := harness.Command(t, "go", "build", "-o", program)
		build.Dir = filepath.Join(folder, "go")
		harness.MustRun(t, build)
		wantPrinted(t, harness.MustRun(t, harness.Command(t, program)), "STATE_CONVERGED map[F:0.31]")
	})
}

func TestTheReleasedPythonScriptsRun(t *testing.T) {
	forEachRelease(t, func(t *testing.T, folder string) {
		root, dir := harness.Root(t), t.TempDir()
		path := filepath.Join(root, "clients", "python", "src") + string(os.PathListSeparator) + filepath.Join(root, "gen", "python")
		python := func(script string, args ...string) harness.Outcome {
			cmd := harness.Command(t, harness.NeedPython(t), append([]string{filepath.Join(folder, "python", script)}, args...)...)
			cmd.Dir, cmd.Env = dir, harness.Environ("PYTHONPATH="+path, harness.PathWithBinary(t))
			return harness.MustRun(t, cmd)
		}
		wantPrinted(t, python("search.py"), "{'Btrigger': 110000.0, 'Ftarget': 0.34}")
		wantPrinted(t, python("pool.py"), "Ftarget")
		wantPrinted(t, python("by_hand.py"), "{'Btrigger': 210000.0, 'Ftarget': 0.48}")
		wantPrinted(t, python("fishery_stub.py", harness.StartServer(t, harness.ServerOptions{}).Address), "Ftarget")
		if filepath.Base(folder) != "e2ec5ed" {
			wantPrinted(t, python("variants.py"), "{'Btrigger': 110000.0, 'Ftarget': 0.28, 'rule': 'A'}")
		}
	})
}

func TestTheReleasedRScriptsRun(t *testing.T) {
	rscript := harness.NeedR(t, "httr2", "processx")
	library := harness.InstallRPackage(t)
	forEachRelease(t, func(t *testing.T, folder string) {
		cmd := harness.Command(t, rscript, filepath.Join(folder, "r", "page.R"))
		cmd.Env = harness.Environ(harness.PathWithBinary(t), "R_LIBS="+library)
		out := harness.MustRun(t, cmd)
		wantPrinted(t, out, "Btrigger 1 0.34 110000", "Btrigger 1 0.48 210000")
		if filepath.Base(folder) != "e2ec5ed" {
			wantPrinted(t, out, "Btrigger 1 0.3 150000")
		}
	})
}
