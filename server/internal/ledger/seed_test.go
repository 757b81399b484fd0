package ledger_test

import (
	"testing"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/rig"
)

var isCheck = (*pb.Candidate).GetNoiseCheck

func TestEveryCellMeetsTheSameFutures(t *testing.T) {
	r := rig.New(t, rig.Line)
	seed := r.Suggest("w", 1).GetCandidates()[0].GetSeed()
	rig.Want(t, "that the seed is above 0", seed > 0, true)
	rig.Want(t, "the seed of an equal study", rig.New(t, rig.Line).Suggest("w", 1).GetCandidates()[0].GetSeed(), seed)
	const other = `"strategy": {"seed": -3}`
	if got := rig.New(t, rig.Line+", "+other).Suggest("w", 1).GetCandidates()[0].GetSeed(); got == seed || got <= 0 {
		t.Errorf("another strategy's seed gives %d", got)
	}
	r.OK(r.Update(`"update_mask": "strategy", "settings": {` + other + `}`))
	r.Pass(rig.LeaseOver)
	for _, c := range r.Drive(rig.Stock) {
		rig.Want(t, "the seed after an update", c.GetSeed(), seed)
	}
}

func TestTheNoiseCheckCostsOneRunInAStudysLife(t *testing.T) {
	for name, simulate := range map[string]rig.Simulator{
		"repeatable": rig.Stock,
		"the check fails": func(c *pb.Candidate) rig.Numbers {
			if isCheck(c) {
				return nil
			}
			return rig.Stock(c)
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := rig.New(t, rig.Line)
			ran := r.Drive(simulate)
			rig.Want(t, "the number of checks", rig.Count(ran, isCheck), 1)
			unchecked := rig.New(t, rig.Line+`, "strategy": {"repeatable": true}`).Drive(simulate)
			rig.Want(t, "the checks of a repeatable study", rig.Count(unchecked, isCheck), 0)
			result := r.Result()
			r.WantCell("the best", result.GetBest(), 0.5, nil)
			rig.Want(t, "failed_count", result.GetFailedCount(), 0)
			rig.Want(t, "the warnings", len(result.GetWarnings()), 0)
			for _, o := range r.Observations() {
				r.Withdraw(o.GetId())
			}
			rig.Want(t, "the checks after starting again", rig.Count(r.Drive(simulate), isCheck), 0)
		})
	}
}

func TestAPendingOrAbandonedCheckIsNotRepeated(t *testing.T) {
	r := rig.New(t, rig.Line+`, "max_attempts": 1`)
	for r.Result().GetState() == pb.State_STATE_SEARCHING {
		for _, c := range r.Suggest("w", 0).GetCandidates() {
			r.Report(rig.OutcomeOf(c, rig.Stock))
		}
	}
	rig.Want(t, "the checks that nobody asked for", rig.Count(r.Candidates(), isCheck), 0)
	ask := func() *pb.SuggestCandidatesResponse {
		reply, err := r.SuggestCandidates(t.Context(), &pb.SuggestCandidatesRequest{Study: "s", CheckNoise: true, LeaseSeconds: 60})
		r.OK(err)
		return reply
	}
	rig.Want(t, "the checks handed out", rig.Count(ask().GetCandidates(), isCheck), 1)
	rig.Want(t, "the state meanwhile", ask().GetState(), pb.State_STATE_WAITING)
	r.Pass(rig.LeaseOver)
	rig.Want(t, "the state once it is abandoned", ask().GetState(), pb.State_STATE_CONVERGED)
	rig.Want(t, "failed_count", r.Result().GetFailedCount(), 0)
}

func TestARunWithAnUnknownSeedIsNeverTheCheck(t *testing.T) {
	r := rig.New(t, rig.Line)
	r.Report(rig.RowAt(0.5), rig.RowAt(0.5))
	ran := r.Drive(rig.Stock)
	rig.Want(t, "the number of checks", rig.Count(ran, isCheck), 1)
	rig.Want(t, "the runs of the imported cell", rig.Count(ran, func(c *pb.Candidate) bool { return c.GetParameters()["F"] == 0.5 }), 0)
}

func TestAnUnseededSimulatorIsFoundOut(t *testing.T) {
	r := rig.New(t, rig.Line+`, "strategy": {"budget": 40}`)
	ran := r.Drive(rig.Unseeded())
	result := r.Result()
	rig.Want(t, "the warnings of it", rig.Count(result.GetWarnings(), func(w *pb.Warning) bool { return w.GetCode() == "not_repeatable" }), 1)
	rig.WantText(t, result.GetSummary(), "95% interval", "its chance of being safe is")

	seen, seeds := map[float64]bool{}, map[int32]bool{}
	for _, c := range ran {
		f := c.GetParameters()["F"]
		if replicate := seen[f] && !isCheck(c); replicate == (c.GetSeed() == ran[0].GetSeed()) || replicate && seeds[c.GetSeed()] || c.GetSeed() < 0 {
			t.Errorf("the seed is wrong in %v", c)
		}
		seen[f], seeds[c.GetSeed()] = true, true
	}
	rig.Want(t, "that there were replicates", len(seeds) > 1, true)
}
