package provenance

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"google.golang.org/protobuf/proto"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/ledger"
	"github.com/leadline-opt/leadline/server/internal/number"
	"github.com/leadline-opt/leadline/server/internal/study"
)

// withdrawLeftStreaks takes back the failures in doubt of the workers that are gone without a word, as
// after kill -9. A live one holds leases nearly all the time, and would only run a few cells again.
func (c *simulatorCheck) withdrawLeftStreaks() error {
	open, err := c.Unsettled()
	for _, streak := range slices.Clone(c.record.GetStreaks()) {
		if worker := streak.GetWorker(); err == nil && (worker == c.req.GetWorker() || !slices.ContainsFunc(open, leasedTo(worker))) {
			err = c.WithdrawStreak(c.record, worker)
		}
	}
	return err
}

func leasedTo(worker string) func(*pb.Candidate) bool {
	return func(c *pb.Candidate) bool { return c.GetState() == study.Leased && c.GetWorker() == worker }
}

// testStreak tells a broken simulator from a region where the model fails. It has a cell that worked
// before run again, with the seed and the length of the longest run that failed.
func (c *simulatorCheck) testStreak(streak *pb.Streak) error {
	failures, err := c.Failures(streak)
	if err != nil {
		return err
	}
	broken := func(format string, args ...any) error {
		c.reply.Verdict, c.reply.Message = pb.Verdict_VERDICT_BROKEN, fmt.Sprintf(format, args...)
		return c.WithdrawStreak(c.record, c.req.GetWorker())
	}
	// The best cell would not do: it may be a rule under no model, or wait for a full run.
	known, last := c.longest(only(c.observations, func(o *pb.Observation) bool {
		_, inside := c.Settings.InSpace(o)
		return inside && study.HasMetrics(o)
	})), c.longest(failures)
	if known == nil {
		return broken("the simulator failed at every cell it was given (%d), so none was set aside", ledger.CountCells(failures))
	}
	switch ran := c.outcomesOf(streakControl); {
	case len(ran) == 0:
		run := proto.CloneOf(last)
		run.Parameters, run.Labels = known.GetParameters(), known.GetLabels()
		c.reply.Message = fmt.Sprintf("%s failed in a row; checking the simulator at %s, where it has worked",
			number.Count(len(failures), "cell"), c.Settings.CellText(known))
		return c.askFor(streakControl, 0, run)
	case study.IsFailure(ran[0].Observation):
		how := ""
		if n := last.GetIterations(); n > 0 {
			how = fmt.Sprintf(", in a run of %d iterations", n)
		}
		return broken("the simulator now fails even at a cell where it worked before%s, so its last failures (%d) set no cell aside", how, len(failures))
	}
	streak.ObservationIds, streak.Due = nil, false
	streak.PassedCount++
	return nil
}

// longest returns the latest of the runs that reach the furthest future, or nil.
func (c *simulatorCheck) longest(runs []*pb.Observation) (longest *pb.Observation) {
	reach := func(o *pb.Observation) int32 {
		return o.GetFirstIteration() + c.Settings.Length(int(o.GetIterations()))
	}
	for _, o := range runs {
		if longest == nil || reach(o) >= reach(longest) {
			longest = o
		}
	}
	return longest
}

// retry finds out whether the simulator has been mended, at the cost of one run for each label, variant
// or model that never worked. If the simulator may have changed, it spends one more on all other failures.
func (c *simulatorCheck) retry(changed bool) error {
	failures := only(c.observations, func(o *pb.Observation) bool { return study.IsFailure(o) && !study.Withdrawn(o) })
	if len(failures) == 0 {
		return nil
	}
	if c.fitted == nil {
		return errNeedsFit
	}
	alike := make([][]*pb.Observation, len(c.fitted.NeverWorked)+1) // The last has the other failures.
	for _, o := range failures {
		if run, inside := c.Settings.InSpace(o); inside && c.fitted.SetAside[study.KeyOf(run.Cell)] {
			i := slices.IndexFunc(c.fitted.NeverWorked, func(part *pb.Point) bool { return study.Within(o, part) })
			i = (i + len(alike)) % len(alike)
			alike[i] = append(alike[i], o)
		}
	}

	done := int64(0) // Retries go in the order of their failures, and this is the last one's number.
	for _, ran := range c.outcomesOf(retryControl) {
		done, changed = max(done, c.Study.ObservationNumber(ran.repeats)), ran.step > 0
		for i, group := range alike {
			if k := slices.IndexFunc(group, ran.isOf); k >= 0 {
				if err := c.mend(group, group[k], ran.Observation); err != nil {
					return err
				}
				alike[i] = nil
			}
		}
	}
	step := 1
	if !changed {
		step, alike = 0, alike[:len(alike)-1]
	}
	var next []*pb.Observation
	for _, group := range alike {
		if o := nearest(group, c.fitted.Result); o != nil && c.Study.ObservationNumber(o.GetId()) > done {
			next = append(next, o)
		}
	}
	if len(next) == 0 {
		return nil
	}
	slices.SortFunc(next, func(a, b *pb.Observation) int {
		return cmp.Compare(c.Study.ObservationNumber(a.GetId()), c.Study.ObservationNumber(b.GetId()))
	})
	next = next[:min(len(next), c.count())]
	c.say("trying " + c.cellsText(next) + " again, to see if the simulator has been mended")
	for _, o := range next {
		if err := c.askFor(retryControl, step, o); err != nil {
			return err
		}
	}
	return nil
}

// mend withdraws a group of failures if one of them has worked now, and keeps that run.
func (c *simulatorCheck) mend(group []*pb.Observation, failure, outcome *pb.Observation) error {
	if study.IsFailure(outcome) {
		return nil
	}
	for _, o := range group {
		if err := c.Withdraw(o, "a cell that had failed alike worked when it was tried again"); err != nil {
			return err
		}
	}
	run := asRunOf(outcome, failure)
	run.CandidateId = failure.GetCandidateId()
	c.say(fmt.Sprintf("%s works now, so the search may try the %s that had failed", c.Settings.CellText(failure), number.Count(len(group), "cell")))
	checked := int64(c.record.GetCheckedCount()) == c.Study.ObservationCount
	if err := c.Record(run); err != nil || !checked {
		return err
	}
	c.record.CheckedCount = int32(c.Study.ObservationCount)
	return nil
}

// nearest returns the failure nearest to the leading cell, where a run is the likeliest to work and to
// matter. It is nil if there is none.
func nearest(failures []*pb.Observation, result *pb.Result) *pb.Observation {
	if len(failures) == 0 {
		return nil
	}
	leader := result.GetPredictedBest().GetParameters()
	if result.GetBest() != nil {
		leader = result.GetBest().GetParameters()
	}
	reach := map[string]float64{}
	for _, o := range failures {
		for name, v := range leader {
			reach[name] = max(reach[name], math.Abs(o.GetParameters()[name]-v))
		}
	}
	distance := func(o *pb.Observation) (most float64) {
		for name, v := range leader {
			most = max(most, math.Abs(o.GetParameters()[name]-v)/cmp.Or(reach[name], 1))
		}
		return most
	}
	return slices.MinFunc(failures, func(a, b *pb.Observation) int { return cmp.Compare(distance(a), distance(b)) })
}

// dueStreak returns a worker's streak if it is to be tested, and otherwise nil.
func dueStreak(p *pb.Provenance, worker string) *pb.Streak {
	if streak := ledger.StreakOf(p, worker); streak.GetDue() {
		return streak
	}
	return nil
}
