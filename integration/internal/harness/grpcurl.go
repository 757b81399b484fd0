package harness

import (
	"fmt"
	"os/exec"
	"strings"
	"sync"
	"testing"
)

// Grpcurl returns the path of the pinned grpcurl, which is built once for each test run.
func Grpcurl(t testing.TB) string {
	t.Helper()
	path, err := buildGrpcurlOnce()
	if err != nil {
		t.Fatal(err)
	}
	return path
}

var buildGrpcurlOnce = sync.OnceValues(func() (string, error) {
	root, err := findRoot()
	if err != nil {
		return "", err
	}
	var complaints strings.Builder
	build := exec.Command("go", "tool", "-modfile=.ci/tools/grpcurl/go.mod", "-n", "grpcurl")
	build.Dir, build.Env, build.Stderr = root, startEnv, &complaints
	path, err := build.Output()
	if err != nil {
		return "", fmt.Errorf("building grpcurl: %w\n%s", err, &complaints)
	}
	return strings.TrimSpace(string(path)), nil
})
