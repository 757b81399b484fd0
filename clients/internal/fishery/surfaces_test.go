package fishery_test

import (
	"flag"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	leadline "github.com/leadline-opt/leadline/clients/go"
	"github.com/leadline-opt/leadline/clients/internal/fishery"
	"github.com/leadline-opt/leadline/clients/internal/replay"
	"github.com/leadline-opt/leadline/clients/internal/table"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server"
)

var (
	seeds         = flag.Int("seeds", 100, "searches of each life history in BenchmarkLifeHistories")
	wary          = flag.Bool("wary", false, "search as the manual advises where strong interactions are possible")
	surfaceFolder = flag.String("surfaces", "", "also write the grid of each life history into this `folder`")
)

// A surface is a stock with a grid of rules. The search is tried on them besides the real
// tables, so that it is not tuned to those.
type surface struct {
	name   string
	change func(*fishery.Stock)
	axes   []axis
}

type axis struct {
	name        string
	first, step float64
	levels      int
}

func shortLived(s *fishery.Stock) {
	s.Ages, s.NaturalMortality, s.Growth, s.MaturityAge, s.SelectionAge = 5, 0.8, 0.7, 1.3, 1.5
	s.Recruitment.SD, s.Assessment.SD, s.PastF, s.Blim = 0.7, 0.3, 0.6, 100_000
}

func longLived(s *fishery.Stock) {
	s.Ages, s.NaturalMortality, s.Growth, s.MaturityAge, s.SelectionAge = 35, 0.07, 0.1, 11, 9
	s.Steepness, s.PastF, s.Blim = 0.65, 0.08, 130_000
}

func lowSteepness(s *fishery.Stock) { s.Steepness, s.PastF, s.Blim = 0.45, 0.1, 170_000 }

func biased(s *fishery.Stock) {
	s.AssessmentBias, s.Assessment = 0.35, fishery.Noise{SD: 0.3, Autocorrelation: 0.8}
}

var surfaces = []surface{
	{"gadoid", func(*fishery.Stock) {}, []axis{{"Ftarget", 0.1, 0.01, 41}, {"Btrigger", 120e3, 10e3, 11}}},
	{"short-lived", shortLived, []axis{{"Ftarget", 0.1, 0.05, 35}, {"Btrigger", 100e3, 25e3, 13}}},
	{"long-lived", longLived, []axis{{"Ftarget", 0.01, 0.005, 30}, {"Btrigger", 100e3, 15e3, 15}}},
	{"low-steepness", lowSteepness, []axis{{"Ftarget", 0.02, 0.01, 41}, {"Btrigger", 50e3, 25e3, 11}}},
	{"noisy-recruitment", func(s *fishery.Stock) { s.Recruitment = fishery.Noise{SD: 1.1} },
		[]axis{{"Ftarget", 0.04, 0.02, 21}, {"Btrigger", 100e3, 15e3, 21}}},
	{"recruitment-regimes", func(s *fishery.Stock) { s.Recruitment = fishery.Noise{SD: 0.6, Autocorrelation: 0.85} },
		[]axis{{"Ftarget", 0.02, 0.01, 41}, {"Btrigger", 100e3, 30e3, 11}}},
	{"biased-assessment", biased, []axis{{"Ftarget", 0.05, 0.015, 31}, {"Btrigger", 100e3, 20e3, 15}}},
	{"caught-before-spawning", func(s *fishery.Stock) { s.MaturityAge, s.SelectionAge, s.PastF, s.Blim = 5, 2, 0.15, 50_000 },
		[]axis{{"Ftarget", 0.02, 0.02, 41}, {"Btrigger", 0, 20e3, 11}}},
	{"gadoid-3", func(*fishery.Stock) {},
		[]axis{{"Ftarget", 0.1, 0.02, 21}, {"Btrigger", 100e3, 15e3, 11}, {"MaxChange", 0.05, 0.05, 7}}},
	{"biased-assessment-4", biased,
		[]axis{{"Ftarget", 0.1, 0.03, 12}, {"Btrigger", 120e3, 30e3, 8}, {"MaxChange", 0.1, 0.1, 5}, {"Blower", 0, 25e3, 5}}},
	{"long-lived-4", longLived,
		[]axis{{"Ftarget", 0.03, 0.015, 10}, {"Btrigger", 120e3, 30e3, 7}, {"MaxChange", 0.05, 0.1, 4}, {"Blower", 0, 35e3, 4}}},
	{"short-lived-4", shortLived,
		[]axis{{"Ftarget", 0.2, 0.2, 10}, {"Btrigger", 130e3, 40e3, 7}, {"MaxChange", 0.2, 0.2, 4}, {"Blower", 0, 40e3, 4}}},
	{"gadoid-5", func(*fishery.Stock) {},
		[]axis{{"Ftarget", 0.15, 0.05, 8}, {"Btrigger", 120e3, 40e3, 5}, {"MaxChange", 0.1, 0.1, 4}, {"Blower", 0, 35e3, 4}, {"Fmin", 0, 0.05, 3}}},
	{"short-lived-5", shortLived,
		[]axis{{"Ftarget", 0.2, 0.15, 10}, {"Btrigger", 150e3, 50e3, 6}, {"MaxChange", 0.2, 0.2, 4}, {"Blower", 0, 40e3, 4}, {"Fmin", 0, 0.05, 4}}},
}

// csv simulates the whole grid.
func (s surface) csv() string {
	stock := fishery.Gadoid()
	s.change(&stock)
	evaluation := fishery.New(stock, 1)
	var out strings.Builder
	for _, a := range s.axes {
		out.WriteString(a.name + ",")
	}
	out.WriteString("catch,risk\n")

	var rule fishery.Rule
	settings := map[string]*float64{
		"Ftarget": &rule.Ftarget, "Btrigger": &rule.Btrigger,
		"Fmin": &rule.Fmin, "Blower": &rule.Blower, "MaxChange": &rule.MaxChange,
	}
	var walk func(axes []axis, row string)
	walk = func(axes []axis, row string) {
		if len(axes) == 0 {
			outcome := evaluation.Simulate(rule)
			fmt.Fprintf(&out, "%s%.1f,%g\n", row, outcome.Catch, outcome.Risk)
			return
		}
		a := axes[0]
		for i := range a.levels {
			value := math.Round((a.first+float64(i)*a.step)*1e6) / 1e6
			*settings[a.name] = value
			walk(axes[1:], fmt.Sprintf("%s%g,", row, value))
		}
	}
	walk(s.axes, "")
	return out.String()
}

// search simulates the whole grid, and then replays the search on it with many seeds.
func (s surface) search(t testing.TB, seeds int) replay.Summary {
	t.Helper()
	study := &leadlinev1.Study{
		Objective:   &leadlinev1.Objective{Metric: "catch"},
		Constraints: []*leadlinev1.Constraint{{Metric: "risk", Max: new(0.05)}},
	}
	if *wary {
		study.Strategy = &leadlinev1.Strategy{InitialSize: 24, Certainty: 0.999}
	}
	for _, a := range s.axes {
		study.Parameters = append(study.Parameters, &leadlinev1.Parameter{Name: a.name})
	}
	grid := s.csv()
	if *surfaceFolder != "" {
		if err := os.WriteFile(filepath.Join(*surfaceFolder, s.name+".csv"), []byte(grid), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	results, err := table.Read(strings.NewReader(grid), study, table.Options{})
	if err != nil {
		t.Fatal(err)
	}
	client, err := leadline.Embed(t.Context(), server.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer client.Close()
	summary, err := replay.New(study, results.Rows).Repeat(t.Context(), client, seeds, 0)
	if err != nil {
		t.Fatal(err)
	}
	return summary
}

// BenchmarkLifeHistories reports counts, not time. Run it with -benchtime 1x.
func BenchmarkLifeHistories(b *testing.B) {
	for _, s := range surfaces {
		b.Run(s.name, func(b *testing.B) {
			var summary replay.Summary
			for b.Loop() {
				summary = s.search(b, *seeds)
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(100*summary.ShareRight, "%right")
			b.ReportMetric(summary.WorstMiss, "%worst-miss")
			b.ReportMetric(summary.MeanSimulations, "simulations")
			b.ReportMetric(summary.MeanRounds, "rounds")
		})
	}
}

func TestDefaultSearchOnAnotherLifeHistory(t *testing.T) {
	if testing.Short() {
		t.Skip("simulates a whole grid")
	}
	i := slices.IndexFunc(surfaces, func(s surface) bool { return s.name == "low-steepness" })
	if s := surfaces[i].search(t, 5); s.Right < 4 || s.MeanSimulations > float64(s.Cells)/8 {
		t.Errorf("got %+v; want 4 of 5 right, from an eighth of the grid", s)
	}
}
