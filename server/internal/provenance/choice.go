package provenance

import (
	"cmp"
	"slices"

	"google.golang.org/protobuf/proto"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/study"
)

// isTold reports whether a run was not handed out. Its seed is unknown, and it may have been rounded.
func isTold(o *pb.Observation) bool { return o.GetCandidateId() == "" }

func only(runs []*pb.Observation, keep func(*pb.Observation) bool) []*pb.Observation {
	return slices.DeleteFunc(slices.Clone(runs), func(o *pb.Observation) bool { return !keep(o) })
}

// repeatable returns the runs with which a control can be compared, and those of them that were told
// since a simulator last passed. A told run off the grid is never the answer, and the simulator may not
// take its cell, so it serves only if the caller insists.
func (c *simulatorCheck) repeatable(observations []*pb.Observation) (all, unchecked []*pb.Observation) {
	usable := func(o *pb.Observation) bool {
		at, _ := c.Settings.PlacementOf(o)
		return study.HasMetrics(o) && at.Cell != nil && (at.Outside == nil || !isTold(o) || c.req.GetForce())
	}
	overruled, earlier := c.record.GetOverruled(), int32(0)
	if overruled != nil { // Those runs are known to be another simulator's.
		earlier = c.record.GetEarlierCount()
	}
	all = only(observations[earlier:], usable)
	if len(all) == 0 && slices.ContainsFunc(observations[:earlier], study.HasMetrics) {
		run := proto.CloneOf(overruled.GetRepeated())
		run.Id, run.CandidateId = overruled.GetStored().GetId(), overruled.GetStored().GetCandidateId()
		all = only([]*pb.Observation{run}, usable)
	}
	return all, only(only(observations[max(earlier, c.record.GetCheckedCount()):], isTold), usable)
}

// controls returns the runs to repeat: one for each answer under each model, and one for each label that
// those leave out. A change to the code of one variant or one model shows nowhere else.
func (t *Tolerance) controls(s *study.Settings, runs []*pb.Observation) (chosen []*pb.Observation) {
	add := func(among []*pb.Observation, leader *pb.SimulatedCell) {
		if len(among) == 0 {
			return
		}
		if o := t.mostTelling(among, leader); !slices.Contains(chosen, o) {
			chosen = append(chosen, o)
		}
	}
	answers := t.Result.GetAnswers()
	if len(answers) == 0 {
		answers = []*pb.Answer{{Best: t.Result.GetBest(), Nearest: t.Result.GetNearest()}}
	}
	models := groups(runs, s.Study.GetAcross().GetParameter())
	for _, a := range answers {
		for _, under := range models {
			add(only(under, func(o *pb.Observation) bool { return study.Within(o, a) }), cmp.Or(a.GetBest(), a.GetNearest()))
		}
	}
	for i, name := range s.Names {
		if s.Labels[i] == nil {
			continue
		}
		for _, alike := range groups(runs, name) {
			if !slices.ContainsFunc(chosen, func(o *pb.Observation) bool { return o.GetLabels()[name] == alike[0].GetLabels()[name] }) {
				add(alike, nil)
			}
		}
	}
	if len(chosen) == 0 {
		add(runs, nil)
	}
	return chosen
}

// groups divides runs by their value of a parameter, in the order of each group's first run.
func groups(runs []*pb.Observation, name string) (divided [][]*pb.Observation) {
	type level struct {
		label  string
		number float64
	}
	index := map[level]int{}
	for _, o := range runs {
		key := level{o.GetLabels()[name], o.GetParameters()[name]}
		if !study.Has(index, key) {
			index[key], divided = len(divided), append(divided, nil)
		}
		divided[index[key]] = append(divided[index[key]], o)
	}
	return divided
}

// mostTelling returns the run whose repeat would best show a change that matters: that of the leader,
// unless a metric is 0 there and not elsewhere, since a risk of 0 survives most changes.
func (t *Tolerance) mostTelling(runs []*pb.Observation, leader *pb.SimulatedCell) *pb.Observation {
	zeros := func(o *pb.Observation) (count int) {
		for _, name := range t.Metrics {
			if o.GetMetrics()[name] == 0 {
				count++
			}
		}
		return count
	}
	leaders := append([]*pb.SimulatedCell{leader, t.Result.GetBest()}, t.Result.GetRunnersUp()...)
	rank := func(o *pb.Observation) int {
		if position := slices.IndexFunc(leaders, func(cell *pb.SimulatedCell) bool { return cell != nil && study.Within(o, cell) }); position >= 0 {
			return position
		}
		return len(leaders)
	}
	// Among equals the latest is taken, since the search closes in on the answer.
	latestFirst := slices.Clone(runs)
	slices.Reverse(latestFirst)
	// But missing values come first: only there does it show that the simulator now gives them.
	latestFirst = append(only(latestFirst, func(o *pb.Observation) bool { return t.WithGaps[o.GetId()] }), latestFirst...)
	return slices.MinFunc(latestFirst, func(a, b *pb.Observation) int { return cmp.Or(zeros(a)-zeros(b), rank(a)-rank(b)) })
}
