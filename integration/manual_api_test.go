package integration

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/leadline-opt/leadline/integration/internal/harness"
	"github.com/leadline-opt/leadline/integration/internal/manual"
)

func TestAPIPage(t *testing.T) {
	t.Parallel()
	address := harness.StartServer(t, harness.ServerOptions{DB: ":memory:"}).Address
	for tag, program := range map[string]string{"curl": harness.NeedProgram(t, "curl"), "grpcurl": harness.Grpcurl(t)} {
		blocks := slices.DeleteFunc(manual.Read(t, "docs/api.md"), func(b manual.Block) bool { return !slices.Contains(b.Tags, tag) })
		cmd := harness.Command(t, "sh", "-ec", strings.ReplaceAll(blocks.Text(), "127.0.0.1:7390", address))
		cmd.Env = harness.Environ("PATH="+filepath.Dir(program)+string(os.PathListSeparator)+os.Getenv("PATH"), "no_proxy=127.0.0.1")
		if out := harness.MustRun(t, cmd).Stdout; !regexp.MustCompile(`(?s)"best":.*"catch": *51200`).MatchString(out) {
			t.Errorf("the loop with %s printed:\n%s", tag, out)
		}
	}
}
