package integration

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/prometheus/procfs"
	"google.golang.org/protobuf/proto"

	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/integration/internal/harness"
	"github.com/leadline-opt/leadline/integration/internal/load"
)

// blocksStudy has 451 cells, whose simulator is project.
func blocksStudy(futures int32) *leadlinev1.Study {
	return &leadlinev1.Study{
		Name: "s",
		Parameters: []*leadlinev1.Parameter{
			{Name: "F", Min: new(0.1), Max: new(0.5), Step: new(0.01)}, {Name: "B", Min: new(100.0), Max: new(600.0), Step: new(50.0)},
		},
		Objective: &leadlinev1.Objective{Metric: "catch"}, Constraints: []*leadlinev1.Constraint{{Metric: "risk", Max: new(0.05)}},
		Iterations: &leadlinev1.Iterations{Full: futures},
		Statistics: map[string]string{"catch": "median(catch)", "risk": "max(mean(ssb < 350, iter))"},
	}
}

// project returns ten years of two series for some futures of a cell, which their numbers decide.
func project(cell map[string]float64, first, futures int32) []*leadlinev1.Series {
	years := []int32{1, 2, 3, 4, 5, 6, 7, 8, 9, 10}
	ssb, catch := &leadlinev1.Series{Name: "ssb", Years: years}, &leadlinev1.Series{Name: "catch", Years: years}
	for future := first; future < first+futures; future++ {
		random, biomass := rand.New(rand.NewPCG(uint64(future), 1)), 600.0
		for range years {
			taken := biomass * cell["F"] * min(1, biomass/cell["B"])
			biomass = 0.8*(biomass-taken) + 240*math.Exp(0.4*random.NormFloat64())
			ssb.Values, catch.Values = append(ssb.Values, biomass), append(catch.Values, taken)
		}
	}
	return []*leadlinev1.Series{ssb, catch}
}

func blockOf(c *leadlinev1.Candidate) *leadlinev1.ReportObservationsRequest {
	return &leadlinev1.ReportObservationsRequest{Study: "s", Observations: []*leadlinev1.Observation{
		{CandidateId: c.GetId(), Series: project(c.GetParameters(), c.GetFirstIteration(), c.GetIterations())},
	}}
}

func must[T any](value T, err error) func(testing.TB) T {
	return func(t testing.TB) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

func TestAKillInMidRoundLosesNoAcknowledgedBlock(t *testing.T) {
	t.Parallel()
	t.Run("SQLite", func(t *testing.T) { killInMidRound(t, "") })
	t.Run("PostgreSQL", func(t *testing.T) { killInMidRound(t, harness.StartPostgres(t).URL) })
}

func killInMidRound(t *testing.T, database string) {
	server := harness.StartServer(t, harness.ServerOptions{DB: database})
	client := load.Dial(t, server.Address)
	must(client.CreateStudy(t.Context(), &leadlinev1.CreateStudyRequest{Study: blocksStudy(400)}))(t)
	ran := 0
	for {
		round := must(client.SuggestCandidates(t.Context(), &leadlinev1.SuggestCandidatesRequest{Study: "s"}))(t).GetCandidates()
		if len(round) == 0 {
			break
		}
		ran += len(round)

		// All blocks are sent at once, and the server dies as the first is acknowledged.
		var senders sync.WaitGroup
		var kill sync.Once
		acknowledged := make([]bool, len(round))
		for i, c := range round {
			senders.Go(func() {
				_, err := client.ReportObservations(t.Context(), blockOf(c))
				acknowledged[i] = err == nil
				kill.Do(server.Kill)
			})
		}
		senders.Wait()
		server.Restart()
		client = load.Dial(t, server.Address)

		stored := map[string]*leadlinev1.Observation{}
		for _, o := range must(client.ListObservations(t.Context(), &leadlinev1.ListObservationsRequest{Study: "s"}))(t).GetObservations() {
			stored[o.GetCandidateId()] = &leadlinev1.Observation{CandidateId: o.GetCandidateId(), Series: o.GetSeries()}
		}
		for i, c := range round {
			if o := stored[c.GetId()]; (acknowledged[i] || o != nil) && !proto.Equal(o, blockOf(c).GetObservations()[0]) {
				t.Fatalf("the block %s is lost or changed; it was acknowledged: %v", c.GetId(), acknowledged[i])
			} else if !acknowledged[i] {
				must(client.ReportObservations(t.Context(), blockOf(c)))(t)
			}
		}
	}
	result := must(client.GetResult(t.Context(), &leadlinev1.GetResultRequest{Study: "s"}))(t).GetResult()
	if result.GetState() != leadlinev1.State_STATE_CONVERGED || int(result.GetObservationCount()) != ran || result.GetBest().GetIterations() != 400 {
		t.Errorf("after %d blocks the result is %v", ran, result)
	}
}

// BenchmarkSeries measures the built server's processor time and memory on 451 cells with 10 years
// of 2 series: in a search, and with every future of every cell told, which is the most that it can hold.
func BenchmarkSeries(b *testing.B) {
	for _, futures := range []int32{1_000, 10_000} {
		for _, told := range []bool{false, true} {
			b.Run(fmt.Sprintf("futures=%d/told=%v", futures, told), func(b *testing.B) {
				for b.Loop() {
					measureSeries(b, futures, told)
				}
			})
		}
	}
}

func measureSeries(b *testing.B, futures int32, told bool) {
	server := harness.StartServer(b, harness.ServerOptions{})
	client, process := load.Dial(b, server.Address), must(procfs.NewProc(server.PID()))(b)
	must(client.CreateStudy(b.Context(), &leadlinev1.CreateStudyRequest{Study: blocksStudy(futures)}))(b)
	var seconds []float64
	suggest := func() []*leadlinev1.Candidate {
		before := must(process.Stat())(b).CPUTime()
		round := must(client.SuggestCandidates(b.Context(), &leadlinev1.SuggestCandidatesRequest{Study: "s"}))(b).GetCandidates()
		seconds = append(seconds, must(process.Stat())(b).CPUTime()-before)
		return round
	}
	for i := 0; told && i < 451; i++ {
		if i == 450 { // The first fit reads all series, and the next only the last cell's.
			must(client.GetResult(b.Context(), &leadlinev1.GetResultRequest{Study: "s"}))(b)
		}
		cell := map[string]float64{"F": float64(10+i/11) / 100, "B": float64(100 + 50*(i%11))}
		must(client.ReportObservations(b.Context(), &leadlinev1.ReportObservationsRequest{Study: "s", Observations: []*leadlinev1.Observation{
			{Parameters: cell, Series: project(cell, 1, futures)},
		}}))(b)
	}
	for round := suggest(); len(round) > 0; round = suggest() {
		for _, c := range round {
			must(client.ReportObservations(b.Context(), blockOf(c)))(b)
		}
	}
	b.ReportMetric(slices.Max(seconds), "cpu-s/slowest-round")
	b.ReportMetric(must(process.Stat())(b).CPUTime(), "cpu-s")
	b.ReportMetric(float64(must(process.NewStatus())(b).VmHWM)/(1<<20), "peak-MiB")
}
