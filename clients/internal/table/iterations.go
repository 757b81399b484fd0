package table

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"

	"github.com/leadline-opt/leadline/clients/internal/words"
)

var errNotALength = errors.New("not a number of iterations")

// IterationsColumn returns the heading under which a study's tables have the length of each run.
func IterationsColumn(study *leadlinev1.Study) string { return OwnColumn(study, "iterations") }

// OwnColumn returns the heading of one of Leadline's own columns. The study's names come first.
func OwnColumn(study *leadlinev1.Study, heading string) string {
	own := slices.Concat(words.ParameterNames(study), words.NeededMetrics(study))
	for slices.ContainsFunc(own, func(name string) bool { return strings.EqualFold(name, heading) }) {
		heading = "leadline_" + heading
	}
	return heading
}

// findIterations finds the column of lengths, in a study that has short runs.
func (r *reader) findIterations() (err error) {
	if r.study.GetIterations() == nil {
		return nil
	}
	r.iterations.name = IterationsColumn(r.study)
	r.iterations.index, err = r.takeSpare(r.iterations.name)
	return err
}

// lengthNames are the headings under which people record how many futures a run had.
var lengthNames = []string{
	"iterations", "niterations", "numiterations", "iters", "niter", "niters", "nits", "nsim", "nsims", "nsimulations",
	"futures", "nfutures", "nrep", "nreps",
}

// checkOneLength refuses a column which shows that some rows are short runs, unless it is read as
// their length. A short run that passed for a full one could become the answer by luck.
func (r *reader) checkOneLength() error {
	for index, heading := range r.header.fields {
		if _, taken := r.taken[index]; taken || r.options.cellsOnly || !slices.Contains(lengthNames, fold(heading)) {
			continue
		}
		var lengths []float64
		var shortest record
		for _, record := range r.records {
			if n, err := r.number(record, index); err == nil && n >= 1 && r.reason(record) == "" && !slices.Contains(lengths, n) {
				if len(lengths) == 0 || n < slices.Min(lengths) {
					shortest = record
				}
				lengths = append(lengths, n)
			}
		}
		if len(lengths) == 0 || r.iterations.index != absent {
			continue
		}
		least, most := slices.Min(lengths), max(slices.Max(lengths), float64(r.study.GetIterations().GetFull()))
		if least == most {
			continue
		}
		remedy := fmt.Sprintf("name the column %q", IterationsColumn(r.study))
		switch setting := fmt.Sprintf(`add "iterations: {full: %s}" to the study`, formatNumber(most)); {
		case !r.options.Candidates:
			remedy = fmt.Sprintf("keep the full runs alone with --where %q", heading+"="+formatNumber(most))
		case r.study.GetIterations() != nil:
		case fold(heading) == "iterations":
			remedy = setting
		default:
			remedy = setting + " and " + remedy
		}
		return fmt.Errorf("column %.60q shows runs of different lengths: %s has %s futures, where a full run has %s, and would be taken for one; "+
			"%s, or rename the column if it means something else", heading, r.place(shortest), formatNumber(least), formatNumber(most), remedy)
	}
	return nil
}

// length returns how many iterations a record ran, or 0 if it does not say.
func (r *reader) length(record record) (int32, error) {
	if record.field(r.iterations.index) == "" {
		return 0, nil
	}
	n, err := r.number(record, r.iterations.index)
	if errors.Is(err, errAmbiguous) {
		return 0, err
	}
	if err != nil || n != math.Trunc(n) || n < 1 || n > float64(r.study.GetIterations().GetFull()) {
		return 0, errNotALength
	}
	return int32(n), nil
}

// noteLengths points out the rows that are taken for full runs without saying so.
func (r *reader) noteLengths(entries []entry) {
	var unsaid []record
	for _, e := range entries {
		if r.study.GetIterations() != nil && e.observation.GetIterations() == 0 && e.observation.GetCandidateId() == "" {
			unsaid = append(unsaid, e.record)
		}
	}
	if len(unsaid) > 0 {
		r.note("took %s for full runs of %d iterations; a shorter run needs its length in the column %q",
			r.places(unsaid), r.study.GetIterations().GetFull(), r.iterations.name)
	}
}
