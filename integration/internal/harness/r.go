package harness

import (
	"path/filepath"
	"testing"
)

// InstallRPackage installs the R client in a new library, and returns that folder, for R_LIBS.
func InstallRPackage(t testing.TB) string {
	t.Helper()
	library := t.TempDir()
	MustRun(t, Command(t, NeedProgram(t, "R"),
		"CMD", "INSTALL", "--no-docs", "--no-test-load", "--library="+library, filepath.Join(Root(t), "clients", "r")))
	return library
}
