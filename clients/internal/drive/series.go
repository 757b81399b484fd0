package drive

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/leadline-opt/leadline/clients/internal/words"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// checkedSeries returns the series of a block in a form that the service accepts. One that no
// formula names is left out if it is faulty, or one too many.
func (o Outcome) checkedSeries(study *leadlinev1.Study) ([]*leadlinev1.Series, error) {
	if len(o.Series) == 0 {
		return nil, errors.New("the study has statistics, so a run must give series, and this one gave none")
	}
	needed := words.NeededSeries(study)
	var first, others []*leadlinev1.Series
	var problem error
	for _, s := range o.Series {
		switch err := checkSeries(s, int(o.Candidate.GetIterations())); {
		case slices.Contains(needed, s.GetName()) && err != nil:
			return nil, err
		case slices.Contains(needed, s.GetName()):
			first = append(first, s)
		case err == nil:
			others = append(others, s)
		default:
			problem = err
		}
	}
	if len(first)+len(others) == 0 {
		return nil, problem
	}
	return append(first, others[:min(len(others), max(words.MaxSeries-len(first), 0))]...), nil
}

func checkSeries(s *leadlinev1.Series, futures int) error {
	width, years := max(len(s.GetYears()), 1), s.GetYears()
	infinite := slices.IndexFunc(s.GetValues(), func(value float64) bool { return math.IsInf(value, 0) })
	switch {
	case !validName(s.GetName()):
		return fmt.Errorf("%.60q cannot be the name of a series", s.GetName())
	case !slices.IsSorted(years) || len(slices.Compact(slices.Clone(years))) < len(years):
		return fmt.Errorf("the years of the series %q do not rise", s.GetName())
	case len(s.GetValues()) != futures*width:
		return fmt.Errorf("the series %q has %s, but the block has %d", s.GetName(), words.Count(len(s.GetValues())/width, "future"), futures)
	case infinite >= 0:
		return fmt.Errorf("the series %q is infinite in future %d of the block; a missing value is NaN", s.GetName(), infinite/width+1)
	}
	return nil
}
