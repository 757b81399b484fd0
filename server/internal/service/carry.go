package service

import (
	"cmp"
	"maps"
	"math"
	"slices"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/number"
	"github.com/leadline-opt/leadline/server/internal/store"
)

// A carryOver takes a study's records from the settings before an update to the transaction's.
type carryOver struct {
	*transaction
	before *settings
	// earlier has the value that each added parameter had so far.
	earlier *pb.Point
}

func (c carryOver) run() error {
	observations, err := store.All(c.Observations(c.study, 0))
	if err != nil {
		return err
	}
	candidates, err := store.All(c.Candidates(c.study, 0))
	if err != nil {
		return err
	}
	if err := within("earlier", c.checkEarlier(observations, candidates)); err != nil {
		return err
	}
	for _, o := range observations {
		if err := c.observation(o); err != nil {
			return err
		}
	}
	for _, candidate := range candidates {
		if err := c.candidate(candidate); err != nil {
			return err
		}
	}
	return c.controls()
}

// checkEarlier asks for the value of each added parameter, if any run needs it.
func (c carryOver) checkEarlier(observations []*pb.Observation, candidates []*pb.Candidate) error {
	needed := slices.ContainsFunc(observations, func(o *pb.Observation) bool { return !withdrawn(o) }) ||
		slices.ContainsFunc(candidates, func(candidate *pb.Candidate) bool { return !store.Settled(candidate) })
	dropsOne := slices.ContainsFunc(c.before.names, func(name string) bool { return !slices.Contains(c.settings.names, name) })
	// With some value for each other parameter, earlier can be checked as any cell is.
	whole := c.settings.point(make([]float64, len(c.settings.names)))
	maps.Copy(whole.Parameters, c.earlier.GetParameters())
	maps.Copy(whole.Labels, c.earlier.GetLabels())
	cell, err := c.settings.cellOf(whole)
	if err != nil {
		return err
	}
	for i, name := range c.settings.names {
		field, given := keyed("parameters", name), has(c.earlier.GetParameters(), name)
		if c.settings.labels[i] != nil {
			field, given = keyed("labels", name), has(c.earlier.GetLabels(), name)
		}
		switch added := !slices.Contains(c.before.names, name); {
		case math.IsNaN(cell[i]) || math.IsInf(cell[i], 0):
			return invalid(field, "is %s; it must be a finite number", number.Unrounded(cell[i]))
		case added && !given && needed && !dropsOne:
			return invalid(field, "is missing; the update adds that parameter, so say which value it had in the runs so far")
		case !added && given && len(observations) > 0 && // The same update again is no mistake.
			(observations[0].GetParameters()[name] != whole.GetParameters()[name] || observations[0].GetLabels()[name] != whole.GetLabels()[name]):
			return invalid(field, "is %s, but the study has that parameter already, and each run has its own value", c.settings.levelText(i, cell[i]))
		}
	}
	return nil
}

func has[V any](m map[string]V, key string) bool {
	_, ok := m[key]
	return ok
}

// gain gives m the entries of earlier that it lacks, and reports whether there were any.
func gain[V any](m *map[string]V, earlier map[string]V) (gained bool) {
	for name, value := range earlier {
		if *m == nil {
			*m = map[string]V{}
		}
		if !has(*m, name) {
			(*m)[name], gained = value, true
		}
	}
	return gained
}

// amend changes a record's fields so that they keep their meaning, and reports whether it did. A
// length of 0 stands for a full run, so it changes when a full run does.
func (c carryOver) amend(parameters *map[string]float64, labels *map[string]string, iterations *int32) bool {
	length, was, is := *iterations, c.before.fullLength(), c.settings.fullLength()
	if length == 0 && is > was {
		*iterations = was
	} else if length == was && is == 0 {
		*iterations = 0
	}
	return cmp.Or(gain(parameters, c.earlier.GetParameters()), gain(labels, c.earlier.GetLabels()), *iterations != length)
}

// observation refuses settings under which a run that the search uses would be lost to it. Short
// runs are the exception: dropping iterations says that they are no longer wanted.
func (c carryOver) observation(o *pb.Observation) error {
	was, _ := c.before.siteOf(o) // One that fitted no better before has no cell.
	if c.amend(&o.Parameters, &o.Labels, &o.Iterations) {
		if err := c.SaveObservation(c.study, o); err != nil {
			return err
		}
	}
	if withdrawn(o) {
		return nil
	}
	is, err := c.settings.observation(o)
	if unwanted := was.Iterations > 0 && c.settings.fullLength() == 0; err == nil && !isFailure(o) && !unwanted && was.Cell != nil && is.Cell == nil {
		err = is.outside
	}
	if err != nil {
		return invalid("settings", "would not admit the observation %s, whose %v; withdraw it first if it is not wanted", o.GetId(), err)
	}
	return nil
}

// candidate refuses settings under which the result of a pending one could not be reported. One that
// has used its attempts is settled instead, so that more attempts can never bring it back.
func (c carryOver) candidate(candidate *pb.Candidate) error {
	labels, length, open := len(candidate.GetLabels()), candidate.GetIterations(), !store.Settled(candidate)
	running := candidate.GetState() == leased && !c.expired(candidate)
	changed := c.amend(&candidate.Parameters, &candidate.Labels, &candidate.Iterations)
	if running && len(candidate.GetLabels()) > labels {
		return invalid("settings", "adds a labelled parameter while the candidate %s is running, whose result could not name its label; "+
			"report or release it first", candidate.GetId())
	}
	if running && candidate.GetIterations() == 0 {
		candidate.Iterations = length // Its worker will report that.
	}
	if err := c.settings.checkNames(candidate); err != nil && open {
		if c.bringUpToDate(candidate); candidate.GetState() != failed {
			return invalid("settings", "would not admit the pending candidate %s, whose %v; report it first", candidate.GetId(), err)
		}
		changed = true
	}
	if !changed {
		return nil
	}
	return c.SaveCandidate(c.study, candidate)
}

// controls amends the runs in the provenance, since one of them may be repeated.
func (c carryOver) controls() error {
	p, err := c.Provenance(c.study)
	if err != nil {
		return err
	}
	changed := false
	for _, control := range append(slices.Clone(p.GetControls()), p.GetOverruled()) {
		for _, o := range []*pb.Observation{control.GetStored(), control.GetRepeated()} {
			changed = o != nil && c.amend(&o.Parameters, &o.Labels, &o.Iterations) || changed
		}
	}
	if !changed {
		return nil
	}
	return c.SaveProvenance(c.study, p)
}
