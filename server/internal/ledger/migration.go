package ledger

import (
	"cmp"
	"maps"
	"math"
	"slices"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/number"
	"github.com/leadline-opt/leadline/server/internal/refusal"
	"github.com/leadline-opt/leadline/server/internal/store"
	"github.com/leadline-opt/leadline/server/internal/study"
)

// A migration takes a study's records from the settings before an update to the transaction's.
type migration struct {
	*Transaction
	before *study.Settings
	// earlier has the value that each added parameter had so far.
	earlier *pb.Point
}

func (c migration) run() error {
	observations, err := store.All(c.Observations(c.Study, 0))
	if err != nil {
		return err
	}
	candidates, err := store.All(c.Candidates(c.Study, 0))
	if err != nil {
		return err
	}
	if err := refusal.Within("earlier", c.checkEarlier(observations, candidates)); err != nil {
		return err
	}
	for _, o := range observations {
		if err := c.migrateObservation(o); err != nil {
			return err
		}
	}
	if err := c.checkCommonYears(observations); err != nil {
		return err
	}
	for _, candidate := range candidates {
		if err := c.migrateCandidate(candidate); err != nil {
			return err
		}
	}
	return c.controls()
}

// checkEarlier asks for the value of each added parameter, if any run needs it.
func (c migration) checkEarlier(observations []*pb.Observation, candidates []*pb.Candidate) error {
	needed := func(name string) bool {
		wants := func(p study.Point) bool {
			labels := maps.Clone(p.GetLabels())
			gain(&labels, c.earlier.GetLabels())
			return !study.Has(p.GetParameters(), name) && !study.Has(p.GetLabels(), name) && !c.Settings.Lacks(&pb.Point{Labels: labels}, name)
		}
		return slices.ContainsFunc(observations, func(o *pb.Observation) bool { return !study.Withdrawn(o) && wants(o) }) ||
			slices.ContainsFunc(candidates, func(candidate *pb.Candidate) bool { return !store.Settled(candidate) && wants(candidate) })
	}
	dropsOne := slices.ContainsFunc(c.before.Names, func(name string) bool { return !slices.Contains(c.Settings.Names, name) })
	// With some value for each other parameter, earlier can be checked as any cell is.
	whole := &pb.Point{Parameters: map[string]float64{}, Labels: map[string]string{}}
	for i, name := range c.Settings.Names {
		if c.Settings.Labels[i] == nil {
			whole.Parameters[name] = 0
		} else {
			whole.Labels[name] = c.Settings.LevelText(i, 0)
		}
	}
	maps.Copy(whole.Parameters, c.earlier.GetParameters())
	maps.Copy(whole.Labels, c.earlier.GetLabels())
	cell, err := c.Settings.CellOf(whole)
	if err != nil {
		return err
	}
	for i, name := range c.Settings.Names {
		field, given := refusal.Keyed("parameters", name), study.Has(c.earlier.GetParameters(), name)
		if c.Settings.Labels[i] != nil {
			field, given = refusal.Keyed("labels", name), study.Has(c.earlier.GetLabels(), name)
		}
		// A parameter that had an only_for may be added to further variants.
		was := slices.Index(c.before.Names, name)
		if value, ok := c.earlier.GetParameters()[name]; ok {
			cell[i] = value
		}
		switch added := was < 0 || c.before.Study.GetParameters()[was].GetOnlyFor() != nil; {
		case math.IsNaN(cell[i]) || math.IsInf(cell[i], 0):
			return refusal.Invalid(field, "is %s; it must be a finite number", number.Unrounded(cell[i]))
		case added && !given && !dropsOne && needed(name):
			return refusal.Invalid(field, "is missing; the update adds that parameter, so say which value it had in the runs so far")
		case !added && given && len(observations) > 0 && // The same update again is no mistake.
			(observations[0].GetParameters()[name] != whole.GetParameters()[name] || observations[0].GetLabels()[name] != whole.GetLabels()[name]):
			return refusal.Invalid(field, "is %s, but the study has that parameter already, and each run has its own value", c.Settings.LevelText(i, cell[i]))
		}
	}
	return nil
}

// gain gives m the entries of earlier that it lacks, and reports whether there were any.
func gain[V any](m *map[string]V, earlier map[string]V) (gained bool) {
	for name, value := range earlier {
		if *m == nil {
			*m = map[string]V{}
		}
		if !study.Has(*m, name) {
			(*m)[name], gained = value, true
		}
	}
	return gained
}

// amend changes a record's fields so that they keep their meaning, and reports whether it did. A
// length of 0 stands for a full run, so it changes when a full run does.
func (c migration) amend(parameters *map[string]float64, labels *map[string]string, iterations *int32) bool {
	length, was, is := *iterations, c.before.FullLength(), c.Settings.FullLength()
	if length == 0 && is > was {
		*iterations = was
	} else if length == was && is == 0 {
		*iterations = 0
	}
	all := maps.Clone(*labels)
	gain(&all, c.earlier.GetLabels())
	numbers, all := c.Settings.WithoutAbsent(&pb.Point{Parameters: c.earlier.GetParameters(), Labels: all})
	return cmp.Or(gain(parameters, numbers), gain(labels, all), *iterations != length)
}

// migrateObservation refuses settings under which a run that the search uses would be lost to it. Short
// runs are the exception: dropping iterations says that they are no longer wanted.
func (c migration) migrateObservation(o *pb.Observation) error {
	was, _ := c.before.PlacementOf(o) // One that fitted no better before has no cell.
	if c.amend(&o.Parameters, &o.Labels, &o.Iterations) {
		if err := c.SaveObservation(c.Study, o); err != nil {
			return err
		}
	}
	if study.Withdrawn(o) {
		return nil
	}
	is, err := c.Settings.CheckObservation(o)
	if unwanted := was.Iterations > 0 && c.Settings.FullLength() == 0; err == nil && !study.IsFailure(o) && !unwanted && was.Cell != nil && is.Cell == nil {
		err = is.Outside
	}
	if c.before.ByFuture() || c.Settings.ByFuture() {
		err = cmp.Or(c.checkBlock(o), err)
	}
	if err != nil {
		return refusal.Invalid("settings", "would not admit the observation %s, whose %v; withdraw it first if it is not wanted", o.GetId(), err)
	}
	return nil
}

// migrateCandidate refuses settings under which the result of a pending one could not be reported. One that
// has used its attempts is settled instead, so that more attempts can never bring it back.
func (c migration) migrateCandidate(candidate *pb.Candidate) error {
	if err := c.dropOtherKind(candidate); err != nil {
		return err
	}
	labels, length, open := len(candidate.GetLabels()), candidate.GetIterations(), !store.Settled(candidate)
	running := candidate.GetState() == study.Leased && !c.expired(candidate)
	changed := c.amend(&candidate.Parameters, &candidate.Labels, &candidate.Iterations)
	if running && len(candidate.GetLabels()) > labels {
		return refusal.Invalid("settings", "adds a labelled parameter while the candidate %s is running, whose result could not name its label; "+
			"report or release it first", candidate.GetId())
	}
	if running && candidate.GetIterations() == 0 {
		candidate.Iterations = length // Its worker will report that.
	}
	if err := c.Settings.CheckNames(candidate); err != nil && open {
		if c.bringUpToDate(candidate); candidate.GetState() != study.Failed {
			return refusal.Invalid("settings", "would not admit the pending candidate %s, whose %v; report it first", candidate.GetId(), err)
		}
		changed = true
	}
	if !changed {
		return nil
	}
	return c.SaveCandidate(c.Study, candidate)
}

// controls amends the runs in the provenance, since one of them may be repeated.
func (c migration) controls() error {
	p, err := c.Provenance(c.Study)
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
	return c.SaveProvenance(c.Study, p)
}
