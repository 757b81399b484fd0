package service

import (
	"math/rand/v2"
	"testing"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

var isCheck = (*pb.Candidate).GetNoiseCheck

// unseeded returns stock with fresh noise in every run.
func unseeded() simulator {
	random := rand.New(rand.NewPCG(1, 2))
	return func(c *pb.Candidate) numbers {
		metrics := stock(c)
		return numbers{"catch": metrics["catch"] + 10*random.NormFloat64(), "risk": metrics["risk"] * (1 + 0.1*random.NormFloat64())}
	}
}

func TestEveryCellMeetsTheSameFutures(t *testing.T) {
	r := newRig(t, line)
	seed := r.suggest("w", 1).GetCandidates()[0].GetSeed()
	want(t, "that the seed is above 0", seed > 0, true)
	want(t, "the seed of an equal study", newRig(t, line).suggest("w", 1).GetCandidates()[0].GetSeed(), seed)
	const other = `"strategy": {"seed": -3}`
	if got := newRig(t, line+", "+other).suggest("w", 1).GetCandidates()[0].GetSeed(); got == seed || got <= 0 {
		t.Errorf("another strategy's seed gives %d", got)
	}
	r.ok(r.update(`"update_mask": "strategy", "settings": {` + other + `}`))
	r.pass(leaseOver)
	for _, c := range r.drive(stock) {
		want(t, "the seed after an update", c.GetSeed(), seed)
	}
}

func TestTheNoiseCheckCostsOneRunInAStudysLife(t *testing.T) {
	for name, simulate := range map[string]simulator{
		"repeatable": stock,
		"the check fails": func(c *pb.Candidate) numbers {
			if isCheck(c) {
				return nil
			}
			return stock(c)
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, line)
			ran := r.drive(simulate)
			want(t, "the number of checks", count(ran, isCheck), 1)
			unchecked := newRig(t, line+`, "strategy": {"repeatable": true}`).drive(simulate)
			want(t, "the checks of a repeatable study", count(unchecked, isCheck), 0)
			result := r.result()
			r.wantCell("the best", result.GetBest(), 0.5, nil)
			want(t, "failed_count", result.GetFailedCount(), 0)
			want(t, "the warnings", len(result.GetWarnings()), 0)
			for _, o := range r.observations() {
				r.withdraw(o.GetId())
			}
			want(t, "the checks after starting again", count(r.drive(simulate), isCheck), 0)
		})
	}
}

func TestAPendingOrAbandonedCheckIsNotRepeated(t *testing.T) {
	r := newRig(t, line+`, "max_attempts": 1`)
	for r.result().GetState() == pb.State_STATE_SEARCHING {
		for _, c := range r.suggest("w", 0).GetCandidates() {
			r.report(outcomeOf(c, stock))
		}
	}
	want(t, "the checks that nobody asked for", count(r.candidates(), isCheck), 0)
	ask := func() *pb.SuggestCandidatesResponse {
		reply, err := r.SuggestCandidates(t.Context(), &pb.SuggestCandidatesRequest{Study: "s", CheckNoise: true, LeaseSeconds: 60})
		r.ok(err)
		return reply
	}
	want(t, "the checks handed out", count(ask().GetCandidates(), isCheck), 1)
	want(t, "the state meanwhile", ask().GetState(), pb.State_STATE_WAITING)
	r.pass(leaseOver)
	want(t, "the state once it is abandoned", ask().GetState(), pb.State_STATE_CONVERGED)
	want(t, "failed_count", r.result().GetFailedCount(), 0)
}

func TestARunWithAnUnknownSeedIsNeverTheCheck(t *testing.T) {
	r := newRig(t, line)
	r.report(rowAt(0.5), rowAt(0.5))
	ran := r.drive(stock)
	want(t, "the number of checks", count(ran, isCheck), 1)
	want(t, "the runs of the imported cell", count(ran, func(c *pb.Candidate) bool { return c.GetParameters()["F"] == 0.5 }), 0)
}

func TestAnUnseededSimulatorIsFoundOut(t *testing.T) {
	r := newRig(t, line+`, "strategy": {"budget": 40}`)
	ran := r.drive(unseeded())
	result := r.result()
	want(t, "the warnings of it", count(result.GetWarnings(), func(w *pb.Warning) bool { return w.GetCode() == "not_repeatable" }), 1)
	wantText(t, result.GetSummary(), "95% interval", "its chance of being safe is")

	seen, seeds := map[float64]bool{}, map[int32]bool{}
	for _, c := range ran {
		f := c.GetParameters()["F"]
		if replicate := seen[f] && !isCheck(c); replicate == (c.GetSeed() == ran[0].GetSeed()) || replicate && seeds[c.GetSeed()] || c.GetSeed() < 0 {
			t.Errorf("the seed is wrong in %v", c)
		}
		seen[f], seeds[c.GetSeed()] = true, true
	}
	want(t, "that there were replicates", len(seeds) > 1, true)
}

func TestAControlRepeatsTheLabelsAndSeedOfItsRun(t *testing.T) {
	r := newRig(t, variants)
	check := func(version string, control *pb.Observation) *pb.CheckSimulatorResponse {
		reply, err := r.CheckSimulator(t.Context(), &pb.CheckSimulatorRequest{
			Study: "s", Simulator: &pb.Simulator{Parts: labels{"script": version}}, Control: control,
		})
		r.ok(err)
		return reply
	}
	check("1", nil)
	seed := r.drive(stock)[0].GetSeed()
	control := check("2", nil).GetControl()
	r.wantCell("the control", control, 0.5, labels{"rule": "B"})
	want(t, "its seed", control.GetSeed(), seed)
	outcome := outcomeOf(control, stock)
	outcome.Metrics["catch"] *= 1 + 1e-7
	want(t, "the verdict on rounding", check("2", outcome).GetVerdict(), pb.Verdict_VERDICT_GO_ON)
	outcome = outcomeOf(check("3", nil).GetControl(), stock)
	outcome.Metrics["risk"] = 0.27
	want(t, "the verdict on a change", check("3", outcome).GetVerdict(), pb.Verdict_VERDICT_CHANGED)
	want(t, "that the result warns", warns(r.result(), "simulator_changed"), true)
}
