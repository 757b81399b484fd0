package verdict

import (
	"cmp"
	"context"
	"fmt"
	"maps"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/fits"
	"github.com/leadline-opt/leadline/server/internal/ledger"
	"github.com/leadline-opt/leadline/server/internal/number"
	"github.com/leadline-opt/leadline/server/internal/study"
)

// A Reference is what the runs of a study's reference show.
type Reference struct {
	*core.SimulatedCell
	// Belief knows no other cells.
	Belief *core.Belief
}

// ReferenceOf returns nil until the study has a reference that has been run in full.
func ReferenceOf(ctx context.Context, f *fits.Fit, limits []core.Constraint) (*Reference, error) {
	s := f.View.Settings
	if lacking, failure := s.ReferenceRuns(f.Runs, nil); s.Reference == nil || len(lacking) > 0 || failure != nil {
		return nil, nil
	}
	belief, err := s.Among(ctx, referenceCells(s), limits, f.Observed)
	if err != nil {
		return nil, err
	}
	r, err := belief.Result(ctx, nil)
	cell := cmp.Or(r.Best, r.Nearest)
	if cell == nil { // One of its statistics is not a number.
		return nil, err
	}
	cell.Cell = s.Reference.Rule
	for i := range cell.Models {
		cell.Models[i].Cell = s.Reference.Cells[i].Cell
	}
	return &Reference{cell, belief}, err
}

func referenceCells(s *study.Settings) (cells []core.Cell) {
	for _, at := range s.Reference.Cells {
		cells = append(cells, at.Cell)
	}
	return cells
}

// awaitReference keeps a study from ending before its reference has been run, and warns if that failed.
func awaitReference(v *ledger.View, f *fits.Fit, result *pb.Result) {
	switch lacking, failure := v.Settings.ReferenceRuns(f.Runs, v.Open); {
	case len(lacking) > 0:
		result.State = pb.State_STATE_SEARCHING
	case failure != nil:
		result.Warnings = append(result.Warnings, &pb.Warning{Code: "reference_failed", Message: fmt.Sprintf(
			"No answer is compared with the reference, since its run at %s failed with %s. To try it again: %s",
			v.Settings.CellText(v.Settings.Point(failure.Cell)), gist(failure.Failure), retryCommand(v.Settings.Study.GetName()))})
	}
	if result.GetPendingCount() > 0 && result.GetState() > pb.State_STATE_WAITING {
		result.State = pb.State_STATE_WAITING
	}
}

// compareWithReference gives the result its reference, and each answer its comparison with that.
func compareWithReference(ctx context.Context, f *fits.Fit, r core.Result, result *pb.Result) error {
	s := f.View.Settings
	reference, err := ReferenceOf(ctx, f, r.Limits)
	if reference == nil || err != nil {
		return err
	}
	result.Reference = s.SimulatedCell(reference.SimulatedCell)
	bests := map[*pb.SimulatedCell]*core.SimulatedCell{result.GetBest(): r.Best}
	for i, a := range r.Answers {
		bests[result.GetAnswers()[i].GetBest()] = a.Best
	}
	delete(bests, nil)
	w := wording{Settings: s, r: result, answer: r}
	for message, best := range bests {
		differences, err := differences(ctx, f, r.Limits, best, reference)
		if err != nil {
			return err
		}
		message.LessReference, message.AgainstReference = map[string]*pb.Estimate{}, w.against(best, reference, differences)
		for name, e := range differences {
			message.LessReference[name] = study.ProtoEstimate(e)
		}
	}
	return nil
}

// differences returns each metric of a rule less that of the reference. With statistics they are taken
// future by future, and have intervals.
func differences(ctx context.Context, f *fits.Fit, limits []core.Constraint, rule *core.SimulatedCell, reference *Reference) (map[string]core.Estimate, error) {
	s, found := f.View.Settings, map[string]core.Estimate{}
	if s.ByFuture() {
		cells := referenceCells(s)
		if len(rule.Models) == 0 {
			cells = append(cells, rule.Cell)
		}
		for _, under := range rule.Models {
			cells = append(cells, under.Cell)
		}
		both, err := s.Among(ctx, cells, limits, f.Observed)
		if err != nil {
			return nil, err
		}
		maps.Copy(found, both.Compare(rule.Cell, reference.Cell))
	}
	for name, base := range reference.Metrics {
		if _, both := rule.Metrics[name]; both && !study.Has(found, name) {
			d := likeliest(rule, name) - base
			found[name] = core.Estimate{Median: d, Lower: d, Upper: d}
		}
	}
	return found, nil
}

// likeliest returns a cell's estimate of a metric if it has one, since a noisy leader's own runs were lucky.
func likeliest(cell *core.SimulatedCell, metric string) float64 {
	if e, ok := cell.Estimates[metric]; ok && e.Lower < e.Upper {
		return e.Median
	}
	return cell.Metrics[metric]
}

// against words a comparison, as in "6% more catch (4 to 8%), with risk 0.046 against 0.021".
func (w wording) against(rule *core.SimulatedCell, reference *Reference, differences map[string]core.Estimate) string {
	if study.KeyOf(rule.Cell) == study.KeyOf(reference.Cell) {
		return "it is the reference itself"
	}
	var gain string
	var others []string
	for _, name := range w.SearchedMetrics() {
		d, known := differences[name]
		switch base := reference.Metrics[name]; {
		case !known:
		case name == w.Study.GetObjective().GetMetric() && base > 0 && likeliest(rule, name) >= 0:
			gain = percentMore(name, d, base)
		default:
			others = append(others, fmt.Sprintf("%s %s against %s", name, w.brief(name, likeliest(rule, name)), w.brief(name, base)))
		}
	}
	switch {
	case len(others) == 0:
		return gain
	case gain == "":
		return conjoin(others)
	}
	return gain + ", with " + conjoin(others)
}

// brief writes a metric to three digits, or to as many as keep it on its side of each limit.
func (w wording) brief(metric string, v float64) string {
	format := number.Significant(3, v).Until(func(f number.Format) bool { return study.BreaksAlike(w.answer.Limits, metric, f.Round(v), v) })
	return withUnit(number.Unrounded(format.Round(v)), w.unit(metric))
}

func percentMore(metric string, d core.Estimate, base float64) string {
	if d.Median == 0 {
		return "the same " + metric
	}
	word := "more"
	if d.Median < 0 {
		word, d = "less", core.Estimate{Median: -d.Median, Lower: -d.Upper, Upper: -d.Lower}
	}
	digits := 2
	percent := func(v float64) string { return number.Rounded(100*v/base, digits) }
	for digits < 4 && d.Lower < d.Upper && percent(d.Lower) == percent(d.Upper) {
		digits++
	}
	text := fmt.Sprintf("%s%% %s %s", percent(d.Median), word, metric)
	if d.Lower < d.Upper {
		text += fmt.Sprintf(" (%s to %s%%)", percent(d.Lower), percent(d.Upper))
	}
	return text
}

// againstReference says in a sentence how the best compares with the reference, or returns "".
func (w wording) againstReference() string {
	reference := w.r.GetReference()
	if reference == nil {
		return ""
	}
	name := "the reference (" + w.pointText(reference) + ")"
	if !reference.GetSafe() && !w.answer.Tuned { // To miss a target is not to be unsafe.
		name += ", which is not safe"
	}
	if against := w.r.GetBest().GetAgainstReference(); against != "" {
		return "Against " + name + ": " + against + "."
	}
	return "There is no answer to compare with " + name + "."
}
