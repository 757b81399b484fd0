package study

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/refusal"
)

// CheckOutcome checks what needs no study.
func CheckOutcome(o *pb.Observation) error {
	switch {
	case o.GetCandidateId() == "" && !namesACell(o):
		return refusal.Invalid("candidate_id", "is missing, and so is parameters; give one of them")
	case IsFailure(o) && len(o.GetMetrics())+len(o.GetStandardErrors()) > 0:
		return refusal.Invalid("failure", "is %s, but there are metrics or standard errors too; give one or the other", refusal.Quote(o.GetFailure()))
	case IsFailure(o) && len(o.GetSeries()) > 0:
		return refusal.Invalid("failure", "is %s, but there are series too; give one or the other", refusal.Quote(o.GetFailure()))
	}
	err := cmp.Or(refusal.CheckLength("failure", o.GetFailure(), refusal.MaxTextLength), refusal.CheckCount("metrics", len(o.GetMetrics()), MaxMetrics),
		checkSeries(o.GetSeries()))
	if err != nil {
		return err
	}
	for _, name := range slices.Sorted(maps.Keys(o.GetMetrics())) {
		if err := refusal.CheckName("metrics key", name); err != nil {
			return err
		}
	}
	return nil
}

// Withdrawn reports whether o has been taken out of the search.
func Withdrawn(o *pb.Observation) bool { return o.GetWithdrawTime() != nil }

// IsFailure reports whether o is a run that gave no results.
func IsFailure(o *pb.Observation) bool { return o.GetFailure() != "" }

// HasMetrics reports whether o has results that the search uses.
func HasMetrics(o *pb.Observation) bool { return !Withdrawn(o) && !IsFailure(o) }

// CheckObservation checks o against the settings, and returns its placement, which may be off the grid.
func (s *Settings) CheckObservation(o *pb.Observation) (Placement, error) {
	at, err := s.PlacementOf(o)
	switch {
	case err != nil:
		return at, err
	case slices.ContainsFunc(at.Cell, func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) }):
		return at, at.Outside
	case IsFailure(o), s.ByFuture() && o.GetSeries() == nil: // A stored block comes without its series.
		return at, nil
	}
	run := at.with(o)
	if run.Cell == nil {
		run.Cell = make(core.Cell, len(s.Names)) // Any cell will do for checking the metrics.
	}
	return at, s.Search.Check(run)
}
