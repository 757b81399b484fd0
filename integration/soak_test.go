package integration

import (
	"flag"
	"io"
	"net/http"
	"regexp"
	"strconv"
	"testing"
	"time"

	"github.com/prometheus/procfs"

	"github.com/leadline-opt/leadline/integration/internal/harness"
	"github.com/leadline-opt/leadline/integration/internal/load"
)

var (
	soakDuration   = flag.Duration("soak", 10*time.Minute, "how long BenchmarkSoak loads each store")
	soakSimulation = flag.Duration("soak-simulation", time.Second, "the mean time that a worker of BenchmarkSoak simulates")
)

// BenchmarkSoak runs 200 workers on 20 studies at a time against the built binary. It fails on
// any error or lost result, and reports latencies as the workers saw them and the server's memory.
//
//	go test ./integration -run '^$' -bench Soak -benchtime 1x -timeout 0 -soak 10m
func BenchmarkSoak(b *testing.B) {
	b.Run("SQLite", func(b *testing.B) { soak(b, "") })
	b.Run("PostgreSQL", func(b *testing.B) { soak(b, harness.StartPostgres(b).URL) })
}

func soak(b *testing.B, database string) {
	const samples = 10
	server := harness.StartServer(b, harness.ServerOptions{DB: database})
	workers := load.Start(b, load.Options{Workers: 200, Studies: 20, Simulation: *soakSimulation}, server.Address)
	defer watchSteal(b)()
	var resident, goroutines []int
	for range samples {
		time.Sleep(*soakDuration / samples)
		resident = append(resident, serverGauge(b, server, "process_resident_memory_bytes")>>20)
		goroutines = append(goroutines, serverGauge(b, server, "go_goroutines"))
	}
	reports := workers.Reports.Load()
	workers.Verify()
	if n := workers.Retries.Load(); n > 0 {
		b.Errorf("%d calls were UNAVAILABLE", n)
	}

	b.Logf("at each tenth of the time: resident MiB %v, goroutines %v", resident, goroutines)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(float64(reports)/soakDuration.Seconds(), "reports/s")
	b.ReportMetric(float64(resident[samples-1])/float64(resident[1]), "memory-end/fifth")
	for label, method := range map[string]string{"report": "ReportObservations", "suggest": "SuggestCandidates"} {
		b.ReportMetric(workers.Latency(method, 0.5).Seconds()*1000, label+"-p50-ms")
		b.ReportMetric(workers.Latency(method, 0.99).Seconds()*1000, label+"-p99-ms")
	}
}

// watchSteal returns a function that reports the share of processor time that the host of a virtual
// machine has taken meanwhile, since the slowest replies depend on it. Only Linux tells.
func watchSteal(b *testing.B) func() {
	start := time.Now()
	before, err := processorTimes()
	return func() {
		if after, errAfter := processorTimes(); err == nil && errAfter == nil {
			available := time.Since(start).Seconds() * float64(len(after.CPU))
			b.ReportMetric(100*(after.CPUTotal.Steal-before.CPUTotal.Steal)/available, "steal-%")
		}
	}
}

func processorTimes() (procfs.Stat, error) {
	proc, err := procfs.NewDefaultFS()
	if err != nil {
		return procfs.Stat{}, err
	}
	return proc.Stat()
}

func serverGauge(b *testing.B, server *harness.Server, name string) int {
	b.Helper()
	reply, err := http.Get("http://" + server.Address + "/metrics")
	if err != nil {
		b.Fatal(err)
	}
	defer reply.Body.Close()
	text, err := io.ReadAll(reply.Body)
	line := regexp.MustCompile(`(?m)^` + name + ` (.+)$`).FindSubmatch(text)
	if err != nil || line == nil {
		b.Fatalf("the metrics lack %s (%v)", name, err)
	}
	value, err := strconv.ParseFloat(string(line[1]), 64)
	if err != nil {
		b.Fatal(err)
	}
	return int(value)
}
