package ledger

import (
	"errors"
	"maps"
	"slices"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/refusal"
	"github.com/leadline-opt/leadline/server/internal/store"
	"github.com/leadline-opt/leadline/server/internal/study"
)

// identify returns the candidate that id names, or nil if the observation is to be taken by its
// cell alone. It completes o's cell, which is the candidate's unless a table has moved it.
func (r *recorder) identify(id string, o *pb.Observation) (c *pb.Candidate, moved bool, err error) {
	if id == "" {
		return nil, false, nil
	}
	unsaid := func(name string) bool {
		return !study.Has(o.GetParameters(), name) && !study.Has(o.GetLabels(), name) && !r.Settings.Lacks(o, name)
	}
	c, err = r.Candidate(r.Study, id)
	if errors.Is(err, store.ErrNotFound) && r.table != nil && !slices.ContainsFunc(r.Settings.Names, unsaid) {
		return nil, false, nil
	} else if err != nil {
		return nil, false, missing(err, "candidate_id", "candidate in this study", id)
	}
	r.bringUpToDate(c)
	for _, name := range slices.Sorted(maps.Keys(c.GetLabels())) {
		if _, echoed := o.GetLabels()[name]; !echoed && slices.Contains(r.Settings.Names, name) && !r.Settings.Lacks(c, name) {
			return nil, false, refusal.Invalid(refusal.Keyed("labels", name), "is missing, and the candidate %s has %s; repeat a candidate's labels to show that "+
				"they reached the simulator, or upgrade a client that does not know of labels", id, refusal.Quote(c.GetLabels()[name]))
		}
	}
	// An update may have added a parameter since the worker got the cell.
	given := o.GetParameters()
	o.Parameters = map[string]float64{}
	maps.Copy(o.Parameters, c.GetParameters())
	maps.Copy(o.Parameters, given)
	if r.isCellOf(c, o) {
		o.Parameters = c.GetParameters()
		return c, false, nil
	}
	at, err := r.Settings.PlacementOf(o)
	switch {
	case err != nil:
		return nil, false, err
	case r.table != nil && c.GetState() == study.Observed:
		return nil, false, nil // The row was copied for another run, or has been told before.
	case r.table != nil:
		return c, true, nil
	case at.Outside != nil:
		return nil, false, at.Outside
	case !maps.Equal(o.GetLabels(), c.GetLabels()):
		return nil, false, refusal.Invalid("labels", "is %s, but the candidate %s has %s", study.ShowLabels(o.GetLabels()), id, study.ShowLabels(c.GetLabels()))
	}
	return nil, false, refusal.Invalid("parameters", "is %s, but the candidate %s is %s", study.ShowNumbers(given), id, study.ShowNumbers(c.GetParameters()))
}

func (r *recorder) isCellOf(c *pb.Candidate, o *pb.Observation) bool {
	tolerance := 0.0
	if r.table != nil {
		tolerance = sameCandidate
	}
	given, givenInside := r.Settings.InSpace(o)
	own, ownInside := r.Settings.InSpace(c)
	if givenInside && ownInside && (slices.Equal(given.Cell, own.Cell) || r.Settings.Search.CellCount() > 0) {
		return slices.Equal(given.Cell, own.Cell)
	}
	return maps.Equal(o.GetLabels(), c.GetLabels()) && maps.EqualFunc(o.GetParameters(), c.GetParameters(), near(tolerance))
}

// openCandidateAt returns the oldest candidate without a result that o could be the run of, or nil.
func (r *recorder) openCandidateAt(o *pb.Observation, at study.Placement) (*pb.Candidate, error) {
	open, err := r.openCandidatesAt(at)
	for _, c := range open {
		if o.GetIterations() == 0 || r.Settings.Short(c.GetIterations()) == at.Iterations {
			return c, nil
		}
	}
	return nil, err
}

// openCandidatesAt returns the candidates of a cell that have no result, oldest first.
func (r *recorder) openCandidatesAt(at study.Placement) ([]*pb.Candidate, error) {
	if r.open == nil {
		open, err := r.Unsettled()
		if err != nil {
			return nil, err
		}
		r.open = map[study.CellKey][]*pb.Candidate{}
		for _, c := range open {
			if own, err := r.Settings.PlacementOf(c); err == nil && own.Cell != nil {
				r.open[study.KeyOf(own.Cell)] = append(r.open[study.KeyOf(own.Cell)], c)
			}
		}
	}
	return slices.DeleteFunc(slices.Clone(r.open[study.KeyOf(at.Cell)]), func(c *pb.Candidate) bool { return r.settled[c.GetId()] }), nil
}
