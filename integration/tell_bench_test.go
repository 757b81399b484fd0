//go:build linux

package integration

import (
	"bufio"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/leadline-opt/leadline/integration/internal/harness"
)

// BenchmarkTellingTenMillionRows reports the peak memory and the processor time of one "leadline tell"
// with its own server. The rows of all cells are mixed, which is the worst order.
func BenchmarkTellingTenMillionRows(b *testing.B) {
	const cells, futures, years = 500, 1000, 20
	for b.Loop() {
		cmd := harness.Leadline(b, "tell", "study.yaml", "-")
		study := fmt.Sprintf(`{name: large, parameters: [{name: x, min: 1, max: %d, step: 1}], iterations: {full: %d},
statistics: {catch: "median(catch)", risk: "mean(ssb < 107000)"}, objective: {metric: catch}}`, cells, futures)
		if err := os.WriteFile(filepath.Join(cmd.Dir, "study.yaml"), []byte(study), 0o600); err != nil {
			b.Fatal(err)
		}
		input, pipe := io.Pipe()
		go func() {
			table, random := bufio.NewWriter(pipe), rand.New(rand.NewPCG(1, 1))
			_, _ = table.WriteString("x,iter,year,ssb,catch\n") // Flush has the error.
			var line []byte
			for i := range cells * futures * years {
				line = line[:0]
				for _, n := range []int{1 + i%cells, 1 + i/cells/years, 2030 + i/cells%years} {
					line = append(strconv.AppendInt(line, int64(n), 10), ',')
				}
				line = append(strconv.AppendFloat(line, 3e5*random.Float64(), 'g', 15, 64), ',')
				_, _ = table.Write(append(strconv.AppendFloat(line, 9e4*random.Float64(), 'g', 15, 64), '\n'))
			}
			pipe.CloseWithError(table.Flush())
		}()
		cmd.Stdin = input
		if out, err := cmd.CombinedOutput(); err != nil || !strings.Contains(string(out), fmt.Sprint("stored ", cells)) {
			b.Fatal(err, string(out))
		}
		b.ReportMetric(float64(cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss)/1024, "peak-MiB")
		b.ReportMetric((cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()).Seconds(), "processor-s")
	}
}
