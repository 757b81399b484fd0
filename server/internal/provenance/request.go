package provenance

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/timestamppb"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/ledger"
	"github.com/leadline-opt/leadline/server/internal/number"
)

// A check may take several calls, and any replica may get the next. So a control's id says what it is
// for, how far the check has come, and which run it repeats.
const (
	comparingControl = "same"
	streakControl    = "works"
	retryControl     = "retry"
)

// An outcome is what a control gave, with the parts of its id.
type outcome struct {
	*pb.Observation
	step    int
	repeats string // the id of an observation
}

func (o outcome) isOf(stored *pb.Observation) bool { return stored.GetId() == o.repeats }

func outcomesIn(req *pb.CheckSimulatorRequest) []*pb.Observation {
	if req.GetControl() != nil {
		return append([]*pb.Observation{req.GetControl()}, req.GetControls()...)
	}
	return req.GetControls()
}

// outcomesOf returns the request's outcomes of one kind.
func (c *simulatorCheck) outcomesOf(kind string) (outcomes []outcome) {
	for _, o := range outcomesIn(c.req) {
		if parts := strings.SplitN(o.GetCandidateId(), "-", 5); len(parts) == 5 && parts[1] == kind {
			step, _ := strconv.Atoi(parts[2])
			outcomes = append(outcomes, outcome{o, max(step, 0), parts[4]})
		}
	}
	slices.SortStableFunc(outcomes, func(a, b outcome) int { return cmp.Compare(a.step, b.step) })
	return outcomes
}

func (c *simulatorCheck) count() int { return int(cmp.Or(c.req.GetCount(), 1)) }

// askFor adds a repeat of a stored run to the reply.
func (c *simulatorCheck) askFor(kind string, step int, stored *pb.Observation) error {
	seed, err := c.StudySeed()
	if err != nil {
		return err
	}
	control := &pb.Candidate{Seed: ledger.BlockSeed(seed, stored.GetFirstIteration())}
	if id := stored.GetCandidateId(); id != "" {
		// All that told the simulator what to do is kept, and all about the lease is dropped.
		if control, err = c.Candidate(c.Study, id); err != nil {
			return err
		}
		control.State, control.Worker, control.Attempts, control.ReleaseReason, control.NoiseCheck = 0, "", 0, "", false
	}
	// The id stays the same until a control is judged, so that a client that was stopped can find the run
	// that it began, and never takes an older one for it.
	digest := sha256.Sum256(fmt.Append(nil, c.req.GetSimulator().GetParts(), lastControl(c.record).GetRepeated().GetCreateTime().AsTime().UnixNano()))
	control.Id = fmt.Sprintf("control-%s-%d-%x-%s", kind, step, digest[:4], stored.GetId())
	control.Parameters, control.Labels = stored.GetParameters(), stored.GetLabels()
	control.Iterations, control.FirstIteration = c.Settings.Length(int(stored.GetIterations())), stored.GetFirstIteration()
	if c.Settings.ByFuture() && kind == comparingControl {
		span, err := c.controlSpan(stored)
		if err != nil {
			return err
		}
		control.FirstIteration, control.Iterations = span.First, span.Len()
	}
	control.Round, control.CreateTime = c.Study.LastRound, timestamppb.New(c.Now)

	c.reply.Verdict, c.reply.Controls = pb.Verdict_VERDICT_RUN_CONTROL, append(c.reply.Controls, control)
	c.reply.Control = c.reply.Controls[0]
	return nil
}

// asRunOf returns a control's outcome as a run of the stored one's cell.
func asRunOf(outcome, stored *pb.Observation) *pb.Observation {
	run := proto.CloneOf(outcome)
	run.CandidateId, run.Parameters, run.Labels = "", stored.GetParameters(), stored.GetLabels()
	run.Iterations, run.FirstIteration = stored.GetIterations(), stored.GetFirstIteration()
	return run
}

// say adds to the reply's message.
func (c *simulatorCheck) say(text string) {
	c.reply.Message = strings.Join(slices.DeleteFunc([]string{c.reply.Message, text}, func(s string) bool { return s == "" }), "; ")
}

func (c *simulatorCheck) cellsText(runs []*pb.Observation) string {
	if len(runs) == 1 {
		return c.Settings.CellText(runs[0])
	}
	return number.Count(len(runs), "cell")
}
