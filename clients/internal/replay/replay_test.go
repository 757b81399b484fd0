package replay

import (
	"fmt"
	"reflect"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"

	leadline "github.com/leadline-opt/leadline/clients/go"
	"github.com/leadline-opt/leadline/clients/internal/pages"
	"github.com/leadline-opt/leadline/clients/internal/table"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server"
)

func newTable(t *testing.T, rows string, change func(*leadlinev1.Study)) *Table {
	t.Helper()
	study := &leadlinev1.Study{
		Name:        "test",
		Parameters:  []*leadlinev1.Parameter{{Name: "x"}, {Name: "y"}},
		Objective:   &leadlinev1.Objective{Metric: "catch"},
		Constraints: []*leadlinev1.Constraint{{Metric: "risk", Max: new(0.05)}},
		Strategy:    &leadlinev1.Strategy{},
	}
	if change != nil {
		change(study)
	}
	results, err := table.Read(strings.NewReader("x,y,catch,risk\n"+rows), study, table.Options{Missing: "failed"})
	if err != nil {
		t.Fatal(err)
	}
	return New(study, results.Rows)
}

// hill is a grid of 15 by 10 whose top is not safe.
func hill() string {
	var rows strings.Builder
	for x := range 15 {
		for y := range 10 {
			fmt.Fprintf(&rows, "%d,%d,%d,%g\n", x, y, 500-2*(x-11)*(x-11)-(y-4)*(y-4), float64(x*x+y)/1500)
		}
	}
	return rows.String()
}

func embed(t *testing.T) *leadline.Client {
	t.Helper()
	client, err := leadline.Embed(t.Context(), server.Options{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = client.Close() })
	return client
}

func TestAFullGridHasLevelsAndARaggedOnePoints(t *testing.T) {
	const ragged = "0.3,1,1,0\n0.30000000000000004,2,1,0\n0.1,1,1,0\n"
	if study := newTable(t, ragged, nil).study; len(study.GetPoints()) != 3 || study.GetParameters()[0].GetValues() != nil {
		t.Errorf("the ragged grid became %v", study)
	}
	study := newTable(t, ragged+"0.1,2,1,0\n", nil).study
	if study.GetPoints() != nil || !reflect.DeepEqual(study.GetParameters()[0].GetValues(), []float64{0.1, 0.3}) {
		t.Errorf("the full grid became %v", study)
	}
}

func TestJudge(t *testing.T) {
	const rows = "1,1,200,0.05\n2,1,200,0\n3,1,150,0\n4,1,900,0.051\n5,1,NA,0\n"
	minimize := func(s *leadlinev1.Study) { s.Objective.Goal = leadlinev1.Goal_GOAL_MINIMIZE }
	impossible := func(s *leadlinev1.Study) { s.Constraints[0].Min = new(0.2) }
	for name, c := range map[string]struct {
		change func(*leadlinev1.Study)
		x      float64 // 0 for no answer
		right  bool
		miss   float64
	}{
		"at the limit": {nil, 1, true, 0},
		"a tie":        {nil, 2, true, 0},
		"short":        {nil, 3, false, 25},
		"unsafe":       {nil, 4, false, 100},
		"no answer":    {nil, 0, false, 100},
		"minimum":      {minimize, 3, true, 0},
		"above it":     {minimize, 1, false, 100 * 50.0 / 150},
		"nothing safe": {impossible, 0, true, 0},
	} {
		var answer *leadlinev1.SimulatedCell
		if c.x > 0 {
			answer = &leadlinev1.SimulatedCell{Parameters: map[string]float64{"x": c.x, "y": 1}}
		}
		truth := newTable(t, rows, c.change).truth
		if v := truth.judge(truth.overall, answer); v.Right != c.right || v.Miss != c.miss || v.Unsafe != (name == "unsafe") {
			t.Errorf("%s: got %+v, want %v and a miss of %v", name, v, c.right, c.miss)
		}
	}
}

func TestWorkersAskWhileOthersRunAndDoSoRepeatably(t *testing.T) {
	var paths [2][]int32
	var runs [2]Run
	for i := range runs {
		var err error
		runs[i], err = newTable(t, hill(), nil).Play(t.Context(), embed(t), Options{Workers: 4, Progress: func(r *leadlinev1.Result) {
			paths[i] = append(paths[i], r.GetPendingCount())
		}})
		if err != nil {
			t.Fatal(err)
		}
	}
	if !runs[0].Best.Right || paths[0][0] != 3 || paths[0][1] != 3 || len(paths[0]) != runs[0].Simulations() {
		t.Errorf("got %+v, with these pending after each result: %v", runs[0], paths[0])
	}
	if !proto.Equal(runs[0].Result, runs[1].Result) || !reflect.DeepEqual(paths[0], paths[1]) {
		t.Errorf("two runs differ:\n%v\n%v", runs[0].Result, runs[1].Result)
	}
}

func TestRepeatSumsUpSingleRunsAndLeavesNoStudy(t *testing.T) {
	// A budget that allows only the first batch makes some runs miss.
	withSeed := func(seed int64) *Table {
		return newTable(t, hill(), func(s *leadlinev1.Study) { s.Strategy = &leadlinev1.Strategy{Seed: seed, Budget: 8} })
	}
	want := Summary{Cells: 150, Runs: 4, Answers: 4, MeanSimulations: 8, MostSimulations: 8, MeanRounds: 1, MostRounds: 1, MeanCost: 8, MostCost: 8}
	for seed := int64(5); seed < 9; seed++ {
		run, err := withSeed(seed).Play(t.Context(), embed(t), Options{})
		if err != nil {
			t.Fatal(err)
		}
		if want.WorstMiss = max(want.WorstMiss, run.Best.Miss); run.Best.Right {
			want.Right, want.ShareRight = want.Right+1, want.ShareRight+0.25
		} else {
			want.WrongSeeds = append(want.WrongSeeds, seed)
		}
	}
	want.RightAnswers, want.RightBests, want.ShareAnswersRight = want.Right, want.Right, want.ShareRight
	client := embed(t)
	got, err := withSeed(5).Repeat(t.Context(), client, 4, 0)
	if err != nil || !reflect.DeepEqual(got, want) || got.WorstMiss == 0 {
		t.Errorf("got %+v and the error %v, want %+v", got, err, want)
	}
	if studies, err := pages.Studies(t.Context(), client); err != nil || len(studies) > 0 {
		t.Errorf("got the studies %v and the error %v", studies, err)
	}
}

func TestFailedCellsCountAsSimulations(t *testing.T) {
	run, err := newTable(t, "1,1,5,0\n2,1,NA,NA\n3,1,7,0\n", nil).Play(t.Context(), embed(t), Options{})
	if err != nil || !run.Best.Right || run.Simulations() != 3 || run.Result.GetFailedCount() != 1 {
		t.Errorf("got %+v and the error %v", run, err)
	}
}
