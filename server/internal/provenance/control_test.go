package provenance_test

import (
	"testing"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/rig"
)

func TestAControlRepeatsTheLabelsAndSeedOfItsRun(t *testing.T) {
	r := rig.New(t, rig.Variants)
	check := func(version string, control *pb.Observation) *pb.CheckSimulatorResponse {
		reply, err := r.CheckSimulator(t.Context(), &pb.CheckSimulatorRequest{
			Study: "s", Simulator: &pb.Simulator{Parts: rig.Labels{"script": version}}, Control: control,
		})
		r.OK(err)
		return reply
	}
	check("1", nil)
	seed := r.Drive(rig.Stock)[0].GetSeed()
	control := check("2", nil).GetControl()
	r.WantCell("the control", control, 0.5, rig.Labels{"rule": "B"})
	rig.Want(t, "its seed", control.GetSeed(), seed)
	outcome := rig.OutcomeOf(control, rig.Stock)
	outcome.Metrics["catch"] *= 1 + 1e-7
	for range 2 { // A change to the code of A or C would not show under B.
		control = check("2", outcome).GetControl()
		rig.Want(t, "that another rule has a control", control.GetLabels()["rule"] != "B" && control != nil, true)
		outcome = rig.OutcomeOf(control, rig.Stock)
	}
	rig.Want(t, "the verdict on rounding", check("2", outcome).GetVerdict(), pb.Verdict_VERDICT_GO_ON)
	outcome = rig.OutcomeOf(check("3", nil).GetControl(), rig.Stock)
	outcome.Metrics["risk"] = 0.27
	rig.Want(t, "the verdict on a change", check("3", outcome).GetVerdict(), pb.Verdict_VERDICT_CHANGED)
	rig.Want(t, "that the result warns", rig.Warns(r.Result(), "simulator_changed"), true)
}
