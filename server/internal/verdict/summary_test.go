package verdict_test

import (
	"strings"
	"testing"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/rig"
	"github.com/leadline-opt/leadline/server/internal/study"
	"github.com/leadline-opt/leadline/server/internal/verdict"
)

func TestTheSummaryNeverContradictsItself(t *testing.T) {
	cell := func(f, safe float64, catch, risk core.Estimate) *core.SimulatedCell {
		lucky := rig.Numbers{"catch": 59999, "risk": 0.0111}
		return &core.SimulatedCell{Cell: core.Cell{f, 170000}, ChanceOfSafe: safe, Metrics: lucky, Estimates: map[string]core.Estimate{"catch": catch, "risk": risk}}
	}
	within := func(v, reach float64) core.Estimate {
		return core.Estimate{Median: v, Lower: v - reach, Upper: v + reach}
	}
	exact := cell(0.5, 1, within(54321, 0), within(0.04, 0))
	noisy := cell(0.5, 0.7, within(54321, 500), within(0.04812, 0.006))
	for name, c := range map[string]struct {
		answer      core.Result
		cells       int32
		warning     string
		says, never string
	}{
		"thousands plausible": {answer: core.Result{State: core.StateSearching, Best: exact, PlausibleCount: 4000},
			says: "too early to say whether a better safe cell remains, with 4000 cells still plausible", never: "%"},
		"budget spent": {answer: core.Result{State: core.StateBudgetSpent, Best: exact, PlausibleCount: 12, ChanceOfBetter: 1e-4},
			says: "too early to say", never: "%"},
		"nothing safe yet": {answer: core.Result{State: core.StateSearching, Nearest: exact, PlausibleCount: 26},
			says: "too early to say whether some other cell is safe", never: "%"},
		"converged in doubt": {answer: core.Result{State: core.StateConverged, Best: exact, ChanceOfBetter: 0.3},
			says: "is 30%; no one cell is worth another run", never: "so far"},
		"little at stake": {answer: core.Result{State: core.StateConverged, Best: exact, ChanceOfBetter: 0.04, LikelyGain: 108.7},
			says: "If a better one remains, it is likely to improve catch by about 110 (0.2%).", never: "108"},
		"a gain without a chance": {answer: core.Result{State: core.StateConverged, Best: exact, LikelyGain: 108.7},
			says: "is under", never: "improve"},
		"edge": {answer: core.Result{State: core.StateConverged, Best: exact}, warning: "edge_of_range",
			says: "remains within the ranges is under", never: "the message"},
		"poor coverage": {answer: core.Result{State: core.StateConverged, Best: exact}, warning: "poor_coverage",
			says: "but may be higher", never: "is under"},
		"uneven years": {answer: core.Result{State: core.StateConverged, Best: exact}, warning: "years_differ",
			says: "remains, judged only by the years that all blocks have, is under", never: "the message"},
		"a wide range": {answer: core.Result{State: core.StateConverged, Best: exact}, warning: "wide_range",
			says: "but may be higher", never: "is under"},
		"given up": {answer: core.Result{State: core.StateConverged, Best: exact, ChanceOfBetter: 0.5}, warning: "mostly_failed",
			says: "Too few runs have worked to say whether a better safe cell remains.", never: "Converged"},
		"stopped by noise": {answer: core.Result{State: core.StateConverged, Best: noisy, ChanceOfBetter: 0.95},
			says: "is 95%; the search has stopped because the noise", never: "certainty"},
		"only other limits searched": {answer: core.Result{State: core.StateConverged, Best: exact, PlausibleCount: 3, ChanceOfBetter: 0.5},
			says: "3 cells still plausible, since only the limits of the trade-off were searched", never: "worth another run"},
		"constant objective": {answer: core.Result{State: core.StateConverged, Best: exact}, warning: "constant_objective",
			says: "cannot show whether", never: "%"},
		"every cell simulated": {answer: core.Result{State: core.StateConverged, Best: exact}, cells: 1, warning: "poor_coverage",
			says: "Every cell has been simulated.", never: "chance"},
		"a lucky draw": {answer: core.Result{State: core.StateConverged, Best: noisy},
			says: "The best probably safe cell is F = 0.5, B = 170000, with catch about 54300 (95% interval 53800 to 54800) and " +
				"risk about 0.048 (95% interval 0.042 to 0.054); its chance of being safe is 70%.", never: "59999"},
		"a lucky draw that seems safe": {
			answer: core.Result{State: core.StateInfeasible, Nearest: cell(0.5, 0.4, within(54321, 500), within(0.05021, 0.006)),
				BrokenConstraints: []core.Constraint{{Metric: "risk", Max: new(0.05)}}},
			says: "probably breaks risk <= 0.05 (risk is about 0.0502 (95% interval 0.044 to 0.056)); its chance of being safe is 40%", never: "0.0111"},
		"rivals hidden by noise": {
			answer: core.Result{State: core.StateConverged, Best: noisy, RunnersUp: []core.SimulatedCell{
				*cell(0.4, 1, within(54000, 500), within(0.03, 0.006)), *cell(0.3, 1, within(50000, 500), within(0.02, 0.006))}},
			says: "to tell the best from (F = 0.4, B = 170000), within about 320 of it in catch.", never: "F = 0.3"},
	} {
		t.Run(name, func(t *testing.T) {
			result := &pb.Result{
				State: pb.State(c.answer.State), ObservationCount: 1, CellCount: 5000,
				PlausibleCount: int32(c.answer.PlausibleCount), ChanceOfBetter: c.answer.ChanceOfBetter,
			}
			if c.cells > 0 {
				result.CellCount = c.cells
			}
			if c.warning != "" {
				result.Warnings = []*pb.Warning{{Code: c.warning, Message: "the message"}}
			}
			s, err := study.New(rig.StudyOf(t, rig.Grid))
			if err != nil {
				t.Fatal(err)
			}
			verdict.Describe(s, result, c.answer, []study.Run{{Observation: core.Observation{Cell: exact.Cell}}})
			summary := result.GetSummary()
			if rig.WantText(t, summary, c.says); strings.Contains(summary, c.never) {
				t.Errorf("%q is in: %s", c.never, summary)
			}
		})
	}
}
