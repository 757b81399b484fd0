package provenance_test

import (
	"testing"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/rig"
)

func broken(*pb.Candidate) rig.Numbers { return nil }

// work runs n cells as a worker's loop, and says whether the last reply asked for a check.
func work(r *rig.Rig, worker string, n int32, simulate rig.Simulator) (due bool) {
	for _, c := range r.Suggest(worker, n).GetCandidates() {
		reply, err := r.ReportObservations(r.T.Context(), &pb.ReportObservationsRequest{
			Study: "s", Worker: worker, MaxFailures: 2, Observations: []*pb.Observation{rig.OutcomeOf(c, simulate)},
		})
		r.OK(err)
		due = reply.GetCheckSimulator()
	}
	return due
}

// settle runs the controls that the server asks for, and returns its verdict and their number.
func settle(r *rig.Rig, req *pb.CheckSimulatorRequest, version string, simulate rig.Simulator) (_ pb.Verdict, controls int) {
	req.Study, req.Simulator = "s", &pb.Simulator{Parts: rig.Labels{"script": version}}
	for controls < 100 {
		reply, err := r.CheckSimulator(r.T.Context(), req)
		if r.OK(err); reply.GetVerdict() != pb.Verdict_VERDICT_RUN_CONTROL {
			return reply.GetVerdict(), controls
		}
		if req.Controls, controls = nil, controls+len(reply.GetControls()); req.GetCount() == 0 { // as released clients do
			req.Control = rig.OutcomeOf(reply.GetControl(), simulate)
			continue
		}
		for _, c := range reply.GetControls() {
			req.Controls = append(req.Controls, rig.OutcomeOf(c, simulate))
		}
	}
	return 0, controls
}

func TestOneWorkersRunsDoNotVouchForAnothers(t *testing.T) {
	r := rig.New(t, rig.Line)
	settle(r, &pb.CheckSimulatorRequest{}, "1", rig.Stock)
	rig.Want(t, "a check after one failure", work(r, "bad", 1, broken), false)
	work(r, "good", 2, rig.Stock)
	rig.Want(t, "a check after two", work(r, "bad", 1, broken), true)
	verdict, _ := settle(r, &pb.CheckSimulatorRequest{Worker: "bad"}, "1", broken)
	rig.Want(t, "the verdict", verdict, pb.Verdict_VERDICT_BROKEN)
	rig.Want(t, "the failed cells", r.Result().GetFailedCount(), 0)
	rig.Want(t, "the queued cells", r.Result().GetPendingCount(), 2)
}

func TestTheNextLoopTakesBackTheStreakOfOneThatWasKilled(t *testing.T) {
	r := rig.New(t, rig.Line)
	settle(r, &pb.CheckSimulatorRequest{}, "1", rig.Stock)
	work(r, "killed", 1, broken)
	work(r, "alive", 1, broken)
	r.Suggest("alive", 1)
	settle(r, &pb.CheckSimulatorRequest{Worker: "next", Starting: true}, "1", rig.Stock)
	rig.Want(t, "the failed cells", r.Result().GetFailedCount(), 1)
}

func TestEveryVariantIsControlledUnderEveryModel(t *testing.T) {
	const models = `[{"name": "model", "labels": ["base", "poor"]}, {"name": "rule", "labels": ["A", "B"]}, {`
	r := rig.New(t, `"parameters": `+models+`"name": "F", "min": 0.1, "max": 1, "step": 0.1}], "for_each": ["rule"], "across": {"parameter": "model"}, `+rig.Goals)
	settle(r, &pb.CheckSimulatorRequest{}, "1", rig.Stock)
	r.Drive(rig.Stock)
	for _, count := range []int32{0, 3} {
		version := string('a' + count)
		verdict, controls := settle(r, &pb.CheckSimulatorRequest{Count: count}, version, rig.Stock)
		rig.Want(t, "the verdict", verdict, pb.Verdict_VERDICT_GO_ON)
		rig.Want(t, "the controls", controls, 4)
		for _, changed := range []string{"Abase", "Apoor", "Bbase", "Bpoor"} {
			verdict, _ := settle(r, &pb.CheckSimulatorRequest{Count: count}, changed, func(c *pb.Candidate) rig.Numbers {
				metrics := rig.Stock(c)
				if c.GetLabels()["rule"]+c.GetLabels()["model"] == changed {
					metrics["risk"] *= 2
				}
				return metrics
			})
			rig.Want(t, "the verdict on "+changed, verdict, pb.Verdict_VERDICT_CHANGED)
		}
	}
}
