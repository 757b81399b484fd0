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

// pythonCommand prepares Python with the given folders of the repository on its path.
func pythonCommand(t *testing.T, folders []string, args ...string) *exec.Cmd {
	t.Helper()
	var paths []string
	for _, folder := range folders {
		paths = append(paths, filepath.Join(harness.Root(t), folder))
	}
	cmd := harness.Command(t, harness.NeedPython(t), args...)
	cmd.Env = harness.Environ("PYTHONPATH="+strings.Join(paths, string(os.PathListSeparator)), harness.PathWithBinary(t))
	return cmd
}

func TestPythonStubAloneRunsAStudy(t *testing.T) {
	t.Parallel()
	server := harness.StartServer(t, harness.ServerOptions{})
	example := filepath.Join(harness.Root(t), "clients/python/examples/fishery_stub.py")
	if out := harness.MustRun(t, pythonCommand(t, []string{"gen/python"}, example, server.Address)); !strings.Contains(out.Stdout, "Ftarget") {
		t.Errorf("the example printed %q, which names no rule", out.Stdout)
	}

	const compareWithWholeGrid = `
import sys
import leadline
from fishery_stub import STUDY, grpc, result_pb2, search, service_pb2, service_pb2_grpc, simulate

assert not hasattr(leadline, "optimize"), "this is more than the stub"
stub = service_pb2_grpc.StudyServiceStub(grpc.insecure_channel(sys.argv[1], [("grpc.enable_http_proxy", 0)]))
seed = stub.ListCandidates(service_pb2.ListCandidatesRequest(study=STUDY.name)).candidates[0].seed
grid = {(f / 40, b): simulate(f / 40, b, seed) for f in range(4, 25) for b in range(200, 501, 50)}
best = max((cell for cell in grid if grid[cell]["risk"] <= 0.05), key=lambda c: grid[c]["catch"])
assert grid[best]["catch"] < max(m["catch"] for m in grid.values()), "the limit does not bind"

result = search(sys.argv[1])
assert result.state == result_pb2.STATE_CONVERGED, result
assert (result.best.parameters["Ftarget"], result.best.parameters["Btrigger"]) == best, (result, best)
assert result.observation_count < len(grid) / 2, result
`
	harness.MustRun(t, pythonCommand(t, []string{"gen/python", "clients/python/examples"}, "-c", compareWithWholeGrid, server.Address))
}

func TestPythonPage(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	for _, block := range manual.Read(t, "docs/python.md").In(t, "python") {
		name := "script.py"
		if len(block.Tags) > 0 {
			name = block.Tags[0]
		}
		if err := os.WriteFile(filepath.Join(dir, name), []byte(block.Text), 0o600); err != nil {
			t.Fatal(err)
		}
		cmd := pythonCommand(t, []string{"clients/python/src", "gen/python"}, name)
		cmd.Dir = dir
		printed := harness.MustRun(t, cmd).Stdout
		for line := range strings.Lines(block.Text) {
			if _, promised, ok := strings.Cut(line, "# {"); ok && !strings.Contains(printed, "{"+promised) {
				t.Errorf("the block at line %d promises {%s but printed:\n%s", block.Line, promised, printed)
			}
		}
	}
}
