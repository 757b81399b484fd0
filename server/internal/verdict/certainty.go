package verdict

import (
	"math"
	"slices"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/number"
)

// The summary and the report word an answer's certainty by the rules of this file, so that neither
// contradicts itself or the other.

const (
	// negligible is the chance that is written as "under 0.1%".
	negligible = 0.001
	// LongShots is the chance of a better cell from which a finished search owes an explanation.
	LongShots = 0.01
	// plainlySafe is the chance of being safe under which a cell is only called probably safe.
	plainlySafe = 0.9
)

// Undecided reports whether a result's chance of a better cell should not be quoted, because the
// search does not trust it either: it goes on with cells that such a chance would rule out.
func Undecided(r core.Result) bool {
	return r.PlausibleCount > 0 && r.ChanceOfBetter < negligible
}

// hidden reports whether failed runs keep a result's own question from being settled.
func hidden(r core.Result) bool {
	return len(r.NeverWorked) > 0 || r.State == core.StateNotKnown && r.Best == nil
}

// HasWarning reports whether some warning has one of the codes.
func HasWarning(warnings []*pb.Warning, codes ...string) bool {
	return slices.ContainsFunc(warnings, func(w *pb.Warning) bool { return slices.Contains(codes, w.GetCode()) })
}

// Certainty says how likely it is that r is not the last word, as far as the warnings allow. It
// is a clause, without a capital or a full stop.
func Certainty(r core.Result, warnings []*pb.Warning, constrained bool) string {
	warned := func(codes ...string) bool { return HasWarning(warnings, codes...) }
	noun := "cell"
	if len(r.Leaders) > 0 {
		noun = "rule"
	}
	unknown := "a better " + noun + " remains"
	if r.Best == nil {
		unknown = "some other " + noun + " is safe"
	} else if constrained {
		unknown = "a better safe " + noun + " remains"
	}
	switch {
	case warned("mostly_failed"):
		return "too few runs have worked to say whether " + unknown
	case hidden(r):
		return "failed runs leave it open whether " + unknown
	case Undecided(r):
		return "it is too early to say whether " + unknown
	case r.Best != nil && warned("constant_objective"):
		return "an objective that does not vary cannot show whether " + unknown
	case warned("failing_region"):
		unknown += " where the simulator works"
	case warned("edge_of_range"):
		unknown += " within the ranges"
	}
	if warned("years_differ") {
		unknown += ", judged only by the years that all blocks have,"
	}
	if warned("poor_coverage", "wide_range", "mixed_simulators") {
		return "the chance that " + unknown + " is put at " + number.Chance(r.ChanceOfBetter) + ", but may be higher"
	}
	return "the chance that " + unknown + " is " + number.Chance(r.ChanceOfBetter)
}

// Gain says how much is at stake in the chance with which a search has ended. It is a sentence, or empty.
func Gain(r core.Result, warnings []*pb.Warning, objective, unit string) string {
	ended := r.State == core.StateConverged || r.State == core.StateBudgetSpent
	if !ended || r.Best == nil || r.Tuned || r.LikelyGain == 0 || r.ChanceOfBetter < LongShots || hidden(r) || HasWarning(warnings, "mostly_failed", "constant_objective") {
		return ""
	}
	text := "If a better one remains, it is likely to improve " + objective + " by about " + withUnit(number.Unrounded(number.Rough(r.LikelyGain)), unit)
	if percent := 100 * r.LikelyGain / math.Abs(r.Best.Estimates[objective].Median); percent < 100 {
		text += " (" + number.Unrounded(number.Rough(percent)) + "%)"
	}
	return text + "."
}

// NameOfBest returns the subject of the sentence that gives the best cell.
func NameOfBest(best core.SimulatedCell, constrained bool) string {
	noun := "cell"
	if len(best.Models) > 0 {
		noun = "rule"
	}
	switch {
	case !constrained:
		return "The best " + noun
	case best.ChanceOfSafe < plainlySafe:
		return "The best probably safe " + noun
	}
	return "The best safe " + noun
}

// Indistinct returns the runners-up that noise does not let one tell from the best, since the
// estimate of one lies in the 95% interval of the other. gap is the most that an estimate of theirs
// differs from the best's.
func Indistinct(r core.Result, objective string) (cells []core.Cell, gap float64) {
	holds := func(e core.Estimate, v float64) bool { return e.Lower < e.Upper && e.Lower <= v && v <= e.Upper }
	for _, c := range r.RunnersUp {
		if best, other := r.Best.Estimates[objective], c.Estimates[objective]; holds(best, other.Median) || holds(other, best.Median) {
			cells, gap = append(cells, c.Cell), max(gap, best.Median-other.Median, other.Median-best.Median)
		}
	}
	return cells, gap
}
