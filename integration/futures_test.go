package integration

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"

	leadline "github.com/leadline-opt/leadline/clients/go"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/integration/internal/harness"
	"github.com/leadline-opt/leadline/server"
)

// newBlocksBench returns a folder with the study and the simulators of testdata/futures.
func newBlocksBench(t *testing.T, env ...string) *workbench {
	t.Helper()
	harness.NeedProgram(t, "awk")
	w := newWorkbench(t, env...)
	for _, name := range []string{"study.yaml", "stock.sh", "stock.py", "stock.R"} {
		text, err := os.ReadFile(filepath.Join(harness.Root(t), "integration", "testdata", "futures", name))
		if err != nil {
			t.Fatal(err)
		}
		w.write(name, string(text))
	}
	return w
}

func runBlocks(flags ...string) []string {
	return slices.Concat([]string{"run", "study.yaml"}, flags, []string{"--", "sh", "stock.sh", "{x}", "{first_iteration}", "{last_iteration}"})
}

// blocksStock is the stock of testdata/futures.
func blocksStock(x, first, count int) map[string]leadline.Series {
	years := []int{2030, 2031, 2032}
	ssb, catch, blim := leadline.Series{Years: years}, leadline.Series{Years: years}, leadline.Series{}
	for i := first; i < first+count; i++ {
		luck, ssbs, catches := (31*i*i+17*i)%211, []float64{}, []float64{}
		for _, year := range years {
			ssbs, catches = append(ssbs, float64(1000-50*x-2*luck+year%10)), append(catches, float64(100*x*(18-x)+luck+year%7))
		}
		ssb.Values, catch.Values = append(ssb.Values, ssbs), append(catch.Values, catches)
		blim.Values = append(blim.Values, []float64{float64(260 + i%2)})
	}
	return map[string]leadline.Series{"ssb": ssb, "catch": catch, "blim": blim}
}

// wantBlocksAnswer checks a result against the stock itself. x = 7 meets the limit too, but not with confidence.
func (w *workbench) wantBlocksAnswer(x int) *leadlinev1.Result {
	w.t.Helper()
	median := func(first, count int) float64 {
		var catches []float64
		for _, future := range blocksStock(x, first, count)["catch"].Values {
			catches = append(catches, future[1:]...)
		}
		slices.Sort(catches)
		return (catches[count-1] + catches[count]) / 2
	}
	result := w.result(w.ok("status", "blocks", "--json"))
	best := result.GetBest()
	if result.GetState() != leadlinev1.State_STATE_CONVERGED || best.GetParameters()["x"] != float64(x) || best.GetIterations() != 100 ||
		best.GetMetrics()["catch"] != median(1, 100) || best.GetFreshMetrics()["catch"] != median(101, 40) ||
		best.GetConfidence() < 0.9 || best.GetIntervals()["risk"].GetUpper() <= best.GetMetrics()["risk"] {
		w.t.Fatalf("got %v", result)
	}
	return result
}

func TestEveryClientSearchesByFuture(t *testing.T) {
	t.Parallel()
	w := newBlocksBench(t)
	out := harness.MustRun(t, w.command(runBlocks("--jobs", "4")...))
	want := w.wantBlocksAnswer(6)
	wantLines(t, out.Stdout, "confidence", "fresh futures", "Monte Carlo error")
	wantLines(t, out.Stderr, "ssb for 2030 to 2032; blim without years")
	if lines := strings.Count(out.Stderr, "\n"); lines > 2*int(want.GetRoundCount())+4 {
		t.Errorf("%d lines of progress for %d rounds:\n%s", lines, want.GetRoundCount(), out.Stderr)
	}
	w.wantNoBlockTwice()

	same := func(t *testing.T, w *workbench) {
		if got := w.wantBlocksAnswer(6); !proto.Equal(got.GetBest(), want.GetBest()) || got.GetCost() != want.GetCost() {
			t.Errorf("got %v, but the command line %v", got, want)
		}
	}
	t.Run("Go", func(t *testing.T) {
		w := newBlocksBench(t)
		study := &leadlinev1.Study{
			Name: "blocks", Parameters: []*leadlinev1.Parameter{{Name: "x", Min: new(1.0), Max: new(12.0), Step: new(1.0)}},
			Iterations: &leadlinev1.Iterations{Full: 100, Block: 20, Fresh: 40},
			Statistics: map[string]string{"catch": "median(catch[2031:2032])", "risk": "max(mean(ssb < blim, iter))"},
			Objective:  &leadlinev1.Objective{Metric: "catch"}, Constraints: []*leadlinev1.Constraint{{Metric: "risk", Max: new(0.1), Confidence: 0.9}},
		}
		client, err := leadline.Embed(t.Context(), server.Options{Database: filepath.Join(w.dir, "leadline.db")})
		if err != nil {
			t.Fatal(err)
		}
		_, err = client.Optimize(t.Context(), study, func(ctx context.Context, p map[string]float64) (leadline.Outcome, error) {
			return leadline.Outcome{Series: blocksStock(int(p["x"]), leadline.FirstIteration(ctx), leadline.Iterations(ctx))}, nil
		}, leadline.OptimizeOptions{Jobs: 3})
		if client.Close(); err != nil {
			t.Fatal(err)
		}
		same(t, w)
	})
	t.Run("Python", func(t *testing.T) {
		w, cmd := newBlocksBench(t), pythonCommand(t, []string{"clients/python/src", "gen/python"}, "stock.py", "study.yaml")
		cmd.Dir = w.dir
		wantLines(t, harness.MustRun(t, cmd).Stdout, "Monte Carlo intervals", "confidence", "on fresh futures")
		same(t, w)
	})
	t.Run("R", func(t *testing.T) {
		w, cmd := newBlocksBench(t), harness.Command(t, harness.NeedR(t, "httr2", "processx"), "stock.R", "study.yaml")
		cmd.Dir, cmd.Env = w.dir, harness.Environ(harness.PathWithBinary(t), "R_LIBS="+harness.InstallRPackage(t))
		wantLines(t, harness.MustRun(t, cmd).Stdout, "risk_upper", "confidence", "catch_fresh")
		same(t, w)
	})
}

// wantNoBlockTwice allows one repeat, which is the check for noise.
func (w *workbench) wantNoBlockTwice() {
	w.t.Helper()
	runs := slices.Sorted(strings.Lines(w.read("runs")))
	if len(runs) > len(slices.Compact(slices.Clone(runs)))+1 {
		w.t.Errorf("blocks were run twice: %q", runs)
	}
}

func TestWorkersShareTheBlocksOfACell(t *testing.T) {
	t.Parallel()
	w := newBlocksBench(t, "LEADLINE_SERVER="+harness.StartServer(t, harness.ServerOptions{}).Address)
	other := w.start("other", runBlocks("--async", "--jobs", "2")...)
	w.ok(runBlocks("--async", "--jobs", "3")...)
	if err := other.Wait(); err != nil {
		t.Fatal(err, w.read("other.err"))
	}
	w.wantBlocksAnswer(6)
	w.wantNoBlockTwice()
}

func TestACellWithAFailedBlockIsNoAnswer(t *testing.T) {
	t.Parallel()
	w := newBlocksBench(t, "FAIL_AT=6")
	wantLines(t, harness.MustRun(t, w.command(runBlocks("--jobs", "2")...)).Stderr, "x=6, futures 41 to 60", "no memory")
	w.wantBlocksAnswer(5)
}

func TestSeriesThatDoNotFitTheFormulasAreMendedOnEitherSide(t *testing.T) {
	t.Parallel()
	w := newBlocksBench(t)
	study, script := w.read("study.yaml"), w.read("stock.sh")
	w.write("study.yaml", strings.Replace(study, "2031:2032", "2031:2040", 1))
	w.refuses(1, "2030 to 2032", runBlocks()...)
	w.write("study.yaml", study)
	w.ok("update", "study.yaml")
	w.ok(runBlocks("--jobs", "4")...)
	w.wantBlocksAnswer(6)
	w.wantNoBlockTwice()

	w = newBlocksBench(t)
	w.write("stock.sh", strings.Replace(script, "year,ssb", "year,SpawnBio", 1))
	w.refuses(1, "SpawnBio", runBlocks()...)
	w.write("stock.sh", script)
	w.ok(runBlocks("--jobs", "4")...)
	w.wantBlocksAnswer(6)
}

// blocksRows writes some futures of a cell as rows of iter, year, ssb, catch and blim, numbered from 1.
func blocksRows(before string, x, first, count int) (rows string) {
	stock := blocksStock(x, first, count)
	for i := range count {
		for j, year := range stock["ssb"].Years {
			rows += fmt.Sprintf("%s,%d,%d,%g,%g,%g\n", before, i+1, year, stock["ssb"].Values[i][j], stock["catch"].Values[i][j], stock["blim"].Values[i][0])
		}
	}
	return rows
}

func TestBlocksByHandAndBackThroughAnExport(t *testing.T) {
	t.Parallel()
	w := newBlocksBench(t)
	for asked := w.csv("ask", "study.yaml"); len(asked) > 1; asked = w.csv("ask", "blocks") {
		results := "candidate_id,iter,year,ssb,catch,blim\n"
		for _, row := range asked[1:] {
			field := func(name string) int { n, _ := strconv.Atoi(row[slices.Index(asked[0], name)]); return n }
			results += blocksRows(row[0], field("x"), field("first_iteration"), field("last_iteration")-field("first_iteration")+1)
		}
		w.write("results.csv", results)
		w.ok("tell", "blocks", "results.csv")
	}
	want := w.wantBlocksAnswer(6)
	wantLines(t, w.ok("tell", "blocks", "results.csv"), "stored 0 results")

	exported := w.ok("export", "blocks", "--series")
	if !strings.HasPrefix(exported, "x,iter,year,") || strings.Count(exported, "\n6,") != 140*3 {
		t.Errorf("got %.300s", exported)
	}
	w.write("all.csv", exported)
	wantLines(t, w.ok("tell", "blocks", "all.csv"), "stored 0 results")
	w.ok("tell", "study.yaml", "all.csv", "all.csv", "--db", "copy.db")
	lines := func(text string) []string { return slices.Sorted(strings.Lines(text)) }
	if again := w.ok("export", "blocks", "--series", "--db", "copy.db"); !slices.Equal(lines(again), lines(exported)) {
		t.Error("the copy has other series")
	}
	if got := w.result(w.ok("status", "--json", "--db", "copy.db")); !proto.Equal(got.GetBest().GetIntervals()["catch"], want.GetBest().GetIntervals()["catch"]) {
		t.Errorf("the copy has %v, and the study %v", got, want)
	}

	w.write("other.csv", "x,iter,year,ssb,catch,blim\n"+blocksRows("1", 1, 1, 100)+blocksRows("6", 5, 1, 20))
	w.refuses(1, "Nothing of this table was stored", "tell", "blocks", "other.csv")

	w.write("study.yaml", strings.Replace(w.read("study.yaml"), "statistics:", "statistics:\n  lowest: min(ssb)", 1))
	wantLines(t, w.ok("update", "study.yaml"), "lowest=")
}

func TestReplayByFutureKnowsTheTrueBest(t *testing.T) {
	t.Parallel()
	w, grid := newWorkbench(t), "x,iter,year,ssb,catch,blim\n"
	for x := 1; x <= 12; x++ {
		grid += blocksRows(fmt.Sprint(x), x, 1, 100)
	}
	w.write("grid.csv", grid)
	replay := []string{
		"replay", "grid.csv", "--parameters", "x", "--maximize", "catch", "--constraint", "risk<=0.1", "--block", "10",
		"--statistic", "catch=median(catch)", "--statistic", "risk=max(mean(ssb < blim, iter))",
	}
	wantLines(t, w.ok(replay...), "blocks of futures", "That is right")
	wantLines(t, w.ok(append(replay, "--repeat", "2", "--workers", "3")...), "x=7", "2 of 2", "full runs' worth")
	w.refuses(1, "add --statistic", "replay", "grid.csv", "--parameters", "x", "--maximize", "catch")
	w.write("grid.csv", grid+blocksRows("13", 13, 1, 60))
	w.refuses(1, "x=13: it has the futures 1 to 60", replay...)
}
