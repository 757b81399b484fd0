package integration

import (
	"encoding/json"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"google.golang.org/protobuf/encoding/protojson"

	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/integration/internal/harness"
)

// replaySummary is what replay prints with --repeat and --json.
type replaySummary struct {
	Runs            int     `json:"run_count"`
	Right           int     `json:"right_count"`
	WorstMiss       float64 `json:"worst_miss_percent"`
	MeanSimulations float64 `json:"mean_simulations"`
	MeanRounds      float64 `json:"mean_rounds"`
}

// replayArgs returns the arguments that replay a tidy table, followed by more.
func replayArgs(t *testing.T, path string, more ...string) []string {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	parameters, _, _ := strings.Cut(string(content), ",catch,")
	return append([]string{"replay", path, "--parameters", parameters, "--maximize", "catch", "--constraint", "risk<=0.05"}, more...)
}

// printedResult runs a command with --json, and returns the result that it prints.
func printedResult(t *testing.T, args ...string) *leadlinev1.Result {
	t.Helper()
	out, result := harness.MustRun(t, harness.Leadline(t, append(args, "--json")...)), &leadlinev1.Result{}
	if err := protojson.Unmarshal([]byte(out.Stdout), result); err != nil {
		t.Fatalf("%v in\n%s", err, out.Stdout)
	}
	return result
}

// repeatReplay replays a tidy table of ../shared/grids. The flags must include --repeat.
func repeatReplay(t *testing.T, grid string, flags ...string) replaySummary {
	t.Helper()
	out := harness.MustRun(t, harness.Leadline(t, append(replayArgs(t, harness.NeedGrid(t, grid), flags...), "--json")...))
	var summary replaySummary
	if err := json.Unmarshal([]byte(out.Stdout), &summary); err != nil {
		t.Fatalf("%v in\n%s", err, out.Stdout)
	}
	return summary
}

func TestClassicReplayFindsTheCodAnswer(t *testing.T) {
	result := printedResult(t, replayArgs(t, harness.NeedGrid(t, "cod.csv"), "--preset", "classic", "--seed", "1")...)
	if want := map[string]float64{"Ftarget": 0.38, "Btrigger": 170000}; !maps.Equal(result.GetBest().GetParameters(), want) {
		t.Errorf("got %v, want %v", result.GetBest(), want)
	}
	// Eight seeds vary more than the two hundred over which the mean is 58 and 7.7 at most.
	if s := repeatReplay(t, "cod.csv", "--preset", "classic", "--repeat", "8"); s.Right != 8 || s.MeanSimulations > 64 || s.MeanRounds > 8.5 {
		t.Errorf("got %+v", s)
	}
}

func TestClassicReplayFinishesOnEveryTidyTable(t *testing.T) {
	paths, _ := filepath.Glob(filepath.Join(filepath.Dir(harness.NeedGrid(t, "cod.csv")), "*.csv"))
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Parallel()
			result := printedResult(t, replayArgs(t, path, "--preset", "classic")...)
			risk, ok := result.GetBest().GetMetrics()["risk"]
			if result.GetState() != leadlinev1.State_STATE_CONVERGED || !ok || risk > 0.05 || result.GetObservationCount() >= result.GetCellCount() {
				t.Errorf("got %v", result)
			}
		})
	}
}

func TestReplayOfTablesAsTheirAuthorsSavedThem(t *testing.T) {
	const (
		haddock = "haddock-stats.csv --parameters Ftrgt,Btrigger --maximize catch_median_long --constraint risk3_long<=0.05"
		pollack = "pollack-stats.csv --maximize Catch_rel --constraint risk_Blim<=0.05 --parameters multiplier,upper_constraint"
		sardine = "sardine-scan.csv --parameters Fscan --maximize Median_Catch --constraint max_P_B1plus_Blow<=5%"
	)
	args := func(line string) []string {
		words := strings.Fields(line)
		return append([]string{"replay", harness.NeedGrid(t, "as-saved/"+words[0])}, words[1:]...)
	}
	for line, want := range map[string]map[string]float64{
		haddock + " --where OM=Baseline --where HCR=A --where BB=FALSE --where TACconstr=FALSE": {"Ftrgt": 0.28, "Btrigger": 180000},
		pollack + " --where objective=MSY-PA --where fhist=one-way --missing skip":              {"multiplier": 1.21, "upper_constraint": 1.2},
		sardine + " --where period=last --where Ass=ASSnone --where Rec=REClow":                 {"Fscan": 0.12},
	} {
		if got := printedResult(t, args(line)...).GetBest().GetParameters(); !maps.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", line, got, want)
		}
	}
	for line, want := range map[string]string{
		haddock: `such rows differ in "HCR", "TACconstr", "BB" and "OM"`,
		pollack: `"upper_constraint" has "Inf" and "NA" in lines 2, 3, 4, 5, 6, 8,`,
		sardine: `such rows differ in "period"`,
		"sardine-transposed.csv --parameters Rule --maximize Median_Catch": "transpose it",
	} {
		if out := harness.Run(t, harness.Leadline(t, args(line)...)); out.Code != 1 || out.Stdout != "" || !strings.Contains(out.Stderr, want) {
			t.Errorf("%s: got %+v, want a refusal with %q", line, out, want)
		}
	}
}

const smallReplayTable = "x,cost,risk,ssb\n1,5,0,90\n2,-4,0,110\n3,-7,0.01,99\n4,-9,0.2,120\n"

func replaySmallTable(t *testing.T, flags string) (out harness.Outcome, files []string) {
	t.Helper()
	cmd := harness.Leadline(t, append([]string{"replay", "-"}, strings.Fields(flags)...)...)
	cmd.Stdin, cmd.Env = strings.NewReader(smallReplayTable), append(cmd.Env, "TMPDIR="+cmd.Dir, "HOME="+cmd.Dir)
	out = harness.Run(t, cmd)
	entries, err := os.ReadDir(cmd.Dir)
	if err != nil {
		t.Fatal(err)
	}
	for _, entry := range entries {
		files = append(files, entry.Name())
	}
	return out, files
}

func TestReplayLeavesOnlyWhatWasAskedFor(t *testing.T) {
	const study = "--parameters x --minimize cost --constraint risk<=0.05 "
	for flags, c := range map[string]struct {
		want  string
		files []string
	}{
		"--constraint ssb>=100 --repeat 3 --workers 2": {"x=2 (cost=-4 risk=0 ssb=110)\nright answers     3 of 3", nil},
		"--constraint ssb>=500":                        {"no cell of the whole table is safe", nil},
		"--acquisition ckg --report out.html":          {"no safe cell of the whole table is better", []string{"out.html"}},
	} {
		if out, files := replaySmallTable(t, study+flags); out.Code != 0 || !strings.Contains(out.Stdout, c.want) || !slices.Equal(files, c.files) {
			t.Errorf("%s: got %+v and the files %q; want %q and %q", flags, out, files, c.want, c.files)
		}
	}
}

func TestReplayRefusesBadFlags(t *testing.T) {
	for flags, want := range map[string]string{
		"--minimize cost": "--parameters",
		"--parameters x":  "--maximize or --minimize",
		"--parameters x --minimize cost --maximize ssb":         "maximize minimize",
		"--parameters x --minimize cost --constraint risk<0.05": "needs <= or >=",
		"--parameters x --minimize cost --preset fast":          "one of auto, classic",
		"--parameters x --minimize cost --repeat 0":             "--repeat is 0",
		"--parameters x --minimize cost --threshold 2":          "threshold",
		"--parameters y --minimize cost":                        `no column "y"`,
	} {
		if out, _ := replaySmallTable(t, flags); out.Code == 0 || out.Stdout != "" || !strings.Contains(out.Stderr, want) {
			t.Errorf("%s: got %+v, want a refusal with %q", flags, out, want)
		}
	}
}
