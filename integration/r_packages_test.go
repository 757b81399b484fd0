//go:build rpackages

package integration

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/leadline-opt/leadline/integration/internal/harness"
	"github.com/leadline-opt/leadline/integration/internal/manual"
)

// Each guide runs in an empty folder against the real packages. A script in testdata then runs every
// rule without Leadline's helpers, and compares.
func TestTheGuidesAgreeWithRunningEveryRule(t *testing.T) {
	libraries := "R_LIBS=" + harness.InstallRPackage(t) + string(os.PathListSeparator) + os.Getenv("R_LIBS")
	for guide, packages := range map[string][]string{"msetool": {"MSEtool", "Slick"}, "flr": {"FLCore"}} {
		t.Run(guide, func(t *testing.T) {
			t.Parallel()
			source := manual.Read(t, "docs/with-"+guide+".md").In(t, "r").Text()
			if lines := strings.Count(source, "\n"); lines >= 40 {
				t.Errorf("the guide has %d lines of R", lines)
			}
			cmd := exec.CommandContext(t.Context(), harness.NeedR(t, packages...), "guide.R")
			cmd.Dir, cmd.Env = t.TempDir(), harness.Environ(harness.PathWithBinary(t), libraries)
			source += pageText(t, filepath.Join("testdata", "guides", guide+".R")) + pageText(t, filepath.Join("testdata", "guides", "compare.R"))
			if err := os.WriteFile(filepath.Join(cmd.Dir, "guide.R"), []byte(source), 0o600); err != nil {
				t.Fatal(err)
			}
			out, err := cmd.CombinedOutput()
			if t.Logf("%s", out); err != nil {
				t.Fatal(err)
			}
		})
	}
}
