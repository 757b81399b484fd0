package harness

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"testing"
)

// Missing skips the test and says why. CI installs everything, so with CI=true it fails instead.
func Missing(t testing.TB, format string, args ...any) {
	t.Helper()
	if os.Getenv("CI") == "true" {
		t.Fatalf(format, args...)
	}
	t.Skipf(format, args...)
}

// NeedProgram returns the path of a program on PATH or in /usr/sbin, or calls [Missing].
func NeedProgram(t testing.TB, name string) string {
	t.Helper()
	for _, candidate := range []string{name, filepath.Join("/usr/sbin", name)} {
		if path, err := exec.LookPath(candidate); err == nil {
			return path
		}
	}
	Missing(t, "%s is not installed", name)
	return ""
}

// NeedShared returns the path of a file in ../shared, or calls [Missing].
func NeedShared(t testing.TB, name string) string {
	t.Helper()
	path := filepath.Join(Root(t), "..", "shared", name)
	if _, err := os.Stat(path); err != nil {
		Missing(t, "../shared/%s is absent", name)
	}
	return path
}

// NeedGrid returns the path of a table in ../shared/grids, such as "cod.csv", or calls [Missing].
func NeedGrid(t testing.TB, name string) string {
	t.Helper()
	return NeedShared(t, "grids/"+name)
}

// NeedPython returns the interpreter of the virtual environment that "make venv" fills, or calls
// [Missing].
func NeedPython(t testing.TB) string {
	t.Helper()
	path := filepath.Join(Root(t), ".venv", "bin", "python")
	if runtime.GOOS == "windows" {
		path = filepath.Join(Root(t), ".venv", "Scripts", "python.exe")
	}
	if _, err := os.Stat(path); err != nil {
		Missing(t, "there is no Python environment; run make venv")
	}
	return path
}

// NeedR returns the path of Rscript if R has the given packages, or calls [Missing].
func NeedR(t testing.TB, packages ...string) string {
	t.Helper()
	rscript := NeedProgram(t, "Rscript")
	for _, name := range packages {
		probe := exec.Command(rscript, "-e", "invisible(find.package(commandArgs(TRUE)))", name)
		if probe.Run() != nil {
			Missing(t, "the R package %s is not installed", name)
		}
	}
	return rscript
}

// NeedPostgres returns the folder of PostgreSQL's initdb and pg_ctl, or calls [Missing].
func NeedPostgres(t testing.TB) string {
	t.Helper()
	if path, err := exec.LookPath("initdb"); err == nil {
		return filepath.Dir(path)
	}
	// Debian keeps the server's programs off PATH.
	found, _ := filepath.Glob("/usr/lib/postgresql/*/bin/initdb")
	if len(found) == 0 {
		Missing(t, "PostgreSQL is not installed")
		return ""
	}
	return filepath.Dir(found[len(found)-1])
}
