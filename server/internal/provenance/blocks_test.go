package provenance_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"google.golang.org/grpc/codes"
	"google.golang.org/protobuf/proto"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/rig"
	"github.com/leadline-opt/leadline/server/internal/study"
)

// checkBlocks takes a version of a simulator through its controls, and returns the last reply and the last control.
func checkBlocks(r *rig.Rig, version string, keep bool, simulate func(*pb.Candidate) *pb.Observation) (reply *pb.CheckSimulatorResponse, control *pb.Candidate) {
	r.T.Helper()
	req := &pb.CheckSimulatorRequest{Study: "s", Starting: true, KeepResults: keep, Simulator: &pb.Simulator{Parts: map[string]string{"mse.R": version}}}
	for {
		reply, err := r.CheckSimulator(r.T.Context(), req)
		if r.OK(err); reply.GetVerdict() != pb.Verdict_VERDICT_RUN_CONTROL {
			return reply, control
		}
		control = reply.GetControl()
		req.Control = simulate(control)
	}
}

// scaled is [rig.BlockFor] on futures that are shifted, with its catches multiplied.
func scaled(shift int32, factor float64) func(*pb.Candidate) *pb.Observation {
	return func(c *pb.Candidate) *pb.Observation {
		o := &pb.Observation{CandidateId: c.GetId(), Series: rig.Project(c.GetParameters()["F"], c.GetFirstIteration()+shift, c.GetIterations())}
		floats.Scale(factor, o.Series[1].Values)
		return o
	}
}

func TestAControlRepeatsOneBlockWithItsSeed(t *testing.T) {
	r := rig.New(t, rig.Futures)
	checkBlocks(r, "1", false, nil)
	ran := r.DriveBlocks(rig.BlockFor)
	reply, control := checkBlocks(r, "2", false, rig.BlockFor)
	rig.Want(t, "the verdict on the same results", reply.GetVerdict(), pb.Verdict_VERDICT_GO_ON)
	rig.Want(t, "that the control is a block of the best cell", slices.ContainsFunc(ran, func(c *pb.Candidate) bool {
		return study.SamePoint(c, r.Result().GetBest()) && study.SamePoint(c, control) && study.SpanOf(c) == study.SpanOf(control) && c.GetSeed() == control.GetSeed()
	}), true)
	rig.Want(t, "that no series are on record", proto.Size(reply.GetProvenance()) < 1000, true)

	reply, _ = checkBlocks(r, "3", false, scaled(0, 1.0001))
	rig.Want(t, "the verdict on a small change", reply.GetVerdict(), pb.Verdict_VERDICT_CHANGED)
	rig.WantText(t, reply.GetMessage(), "(futures ", "the mean of catch was")
	rig.Want(t, "that the result warns", rig.Warns(r.Result(), "simulator_changed"), true)

	checkBlocks(r, "3", true, scaled(0, 1.0001))
	reply, _ = checkBlocks(r, "4", false, scaled(0, 1.0001))
	rig.Want(t, "the verdict on one like the simulator that was kept", reply.GetVerdict(), pb.Verdict_VERDICT_GO_ON)
	reply, _ = checkBlocks(r, "5", false, rig.BlockFor)
	rig.Want(t, "the verdict on the first one again", reply.GetVerdict(), pb.Verdict_VERDICT_CHANGED)
}

// collapsing is [rig.BlockFor] with one value for all the ssb of the futures from one number to another.
func collapsing(from, to int32, ssb float64) func(*pb.Candidate) *pb.Observation {
	return func(c *pb.Candidate) *pb.Observation {
		o := rig.BlockFor(c)
		for i := range o.Series[0].Values {
			if future := c.GetFirstIteration() + int32(i/4); from <= future && future <= to {
				o.Series[0].Values[i] = ssb
			}
		}
		return o
	}
}

func TestAControlSeesThatMissingValuesAreNowGiven(t *testing.T) {
	r := rig.New(t, rig.Futures)
	checkBlocks(r, "1", false, nil)
	r.DriveBlocks(collapsing(41, 52, math.NaN()))
	reply, _ := checkBlocks(r, "2", false, collapsing(41, 52, math.NaN()))
	rig.Want(t, "the verdict on the same gaps", reply.GetVerdict(), pb.Verdict_VERDICT_GO_ON)
	reply, _ = checkBlocks(r, "3", false, collapsing(41, 52, 0))
	rig.Want(t, "the verdict on collapses in their place", reply.GetVerdict(), pb.Verdict_VERDICT_CHANGED)
	rig.WantText(t, reply.GetMessage(), "the number of missing values of ssb was 48 and is now 0")

	checkBlocks(r, "3", true, collapsing(41, 52, 0))
	reply, _ = checkBlocks(r, "4", false, collapsing(41, 52, 0))
	rig.Want(t, "the verdict on one like the simulator that was kept", reply.GetVerdict(), pb.Verdict_VERDICT_GO_ON)
}

func TestToldFuturesMayDifferFromAControlByChanceOnly(t *testing.T) {
	for name, c := range map[string]struct {
		simulate func(*pb.Candidate) *pb.Observation
		verdict  pb.Verdict
	}{
		"the same futures":            {scaled(0, 1), pb.Verdict_VERDICT_GO_ON},
		"other futures":               {scaled(5000, 1), pb.Verdict_VERDICT_GO_ON},
		"the same with 1% more catch": {scaled(0, 1.01), pb.Verdict_VERDICT_CHANGED},
		"the same with 3 collapses":   {collapsing(4, 6, 0), pb.Verdict_VERDICT_CHANGED},
		"nothing but missing values":  {collapsing(1, 20, math.NaN()), pb.Verdict_VERDICT_CHANGED},
		"others with twice the catch": {scaled(5000, 2), pb.Verdict_VERDICT_CHANGED},
	} {
		r := rig.New(t, rig.Futures)
		r.Report(rig.BlockAt(0.3, 1, 200))
		reply, control := checkBlocks(r, "1", false, c.simulate)
		rig.Want(t, "the verdict on "+name, reply.GetVerdict(), c.verdict)
		rig.Want(t, "the control's futures", study.SpanOf(control), study.Span{First: 1, End: 21})
	}
}

func TestAControlWithMetricsIsRefused(t *testing.T) {
	r := rig.New(t, rig.Futures)
	r.Report(rig.BlockAt(0.3, 1, 200))
	req := &pb.CheckSimulatorRequest{Study: "s", Simulator: &pb.Simulator{Parts: map[string]string{"mse.R": "1"}}}
	reply, err := r.CheckSimulator(t.Context(), req)
	r.OK(err)
	req.Control = rig.OutcomeOf(reply.GetControl(), rig.Stock)
	_, err = r.CheckSimulator(t.Context(), req)
	rig.WantRefusal(t, err, codes.InvalidArgument, "control.metrics", "upgrade")
}
