// Package provenance knows which simulators made the results of a study, and judges the controls
// that compare a new one with them.
package provenance

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/timestamppb"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/ledger"
	"github.com/leadline-opt/leadline/server/internal/refusal"
	"github.com/leadline-opt/leadline/server/internal/store"
	"github.com/leadline-opt/leadline/server/internal/study"
)

// The limits that simulator.proto states.
const (
	maxParts      = 100
	maxSimulators = 50
	maxControls   = 20
)

// errNeedsFit says that a control can only be chosen or judged with the emulators at hand.
var errNeedsFit = errors.New("the check needs a fit")

// Check implements the RPC CheckSimulator. It calls fit only if a control must be chosen or judged.
func Check(ctx context.Context, h *ledger.Handle, req *pb.CheckSimulatorRequest, fit func() (*Tolerance, error)) (*pb.CheckSimulatorResponse, error) {
	if err := checkSimulatorRequest(req); err != nil {
		return nil, err
	}
	reply := &pb.CheckSimulatorResponse{}
	// Nearly every call is from a known simulator, and needs neither the lock nor a fit.
	err := h.Read(ctx, func(t *ledger.Transaction) (err error) {
		reply.Provenance, err = t.Provenance(t.Study)
		return err
	})
	if err != nil {
		return reply, err
	}
	if p := reply.GetProvenance(); isRoutine(req, p) && !p.GetDisputed() {
		reply.Verdict = pb.Verdict_VERDICT_GO_ON
		return reply, nil
	}

	var fitted *Tolerance
	decide := func(t *ledger.Transaction) error {
		return (&simulatorCheck{Transaction: t, req: req, reply: reply, fitted: fitted}).run()
	}
	reply.Reset()
	if err := h.Write(ctx, req, reply, decide); !errors.Is(err, errNeedsFit) {
		return reply, err
	}
	if fitted, err = fit(); err != nil {
		return reply, err
	}
	reply.Reset()
	return reply, h.Write(ctx, req, reply, decide)
}

func checkSimulatorRequest(req *pb.CheckSimulatorRequest) error {
	parts := req.GetSimulator().GetParts()
	if len(parts) == 0 {
		return refusal.Invalid("simulator.parts", "is empty; give at least one")
	}
	errs := []error{refusal.CheckCount("simulator.parts", len(parts), maxParts), refusal.CheckLength("worker", req.GetWorker(), refusal.MaxNameLength)}
	for _, name := range slices.Sorted(maps.Keys(parts)) {
		errs = append(errs, refusal.CheckName("simulator.parts key", name), refusal.CheckLength(refusal.Keyed("simulator.parts", name), parts[name], refusal.MaxNameLength))
	}
	if req.GetControl() != nil {
		errs = append(errs, refusal.Within("control", study.CheckOutcome(req.GetControl())))
	}
	return cmp.Or(errs...)
}

// isRoutine reports whether a known simulator asks for nothing but leave to go on.
func isRoutine(req *pb.CheckSimulatorRequest, p *pb.Provenance) bool {
	return !req.GetForce() && req.GetControl() == nil && slices.ContainsFunc(p.GetSimulators(), sameAs(req.GetSimulator()))
}

func sameAs(simulator *pb.Simulator) func(*pb.Simulator) bool {
	return func(other *pb.Simulator) bool { return maps.Equal(simulator.GetParts(), other.GetParts()) }
}

// A simulatorCheck answers one request, with the study locked.
type simulatorCheck struct {
	*ledger.Transaction
	req    *pb.CheckSimulatorRequest
	reply  *pb.CheckSimulatorResponse
	fitted *Tolerance // nil until it has proved to be needed
	record *pb.Provenance
}

func (c *simulatorCheck) run() error {
	before, err := c.Provenance(c.Study)
	if err != nil {
		return err
	}
	c.record = proto.CloneOf(before)
	c.reply.Verdict, c.reply.Provenance = pb.Verdict_VERDICT_GO_ON, c.record
	if err := c.decide(); err != nil || proto.Equal(before, c.record) {
		return err
	}
	c.Changed = true
	return c.SaveProvenance(c.Study, c.record)
}

func (c *simulatorCheck) decide() error {
	if len(c.record.GetSimulators())+len(c.record.GetControls()) == 0 {
		c.record.EarlierCount = int32(c.Study.ObservationCount)
		if !c.req.GetForce() && c.req.GetControl() == nil {
			return c.replaceSimulators()
		}
	}
	if isRoutine(c.req, c.record) {
		c.record.Disputed = false
		return nil
	}
	observations, err := store.All(c.Observations(c.Study, 0))
	if err != nil {
		return err
	}
	runs := slices.DeleteFunc(repeatableRuns(observations, c.record, c.req.GetForce()), func(o *pb.Observation) bool {
		at, _ := c.Settings.PlacementOf(o)
		return at.Cell == nil // The simulator can no longer be asked for it.
	})
	if len(runs) == 0 {
		return c.replaceSimulators()
	}
	if dispute := lastControl(c.record); c.req.GetKeepResults() && !c.req.GetForce() && c.req.GetControl() == nil &&
		!dispute.GetAgrees() && sameAs(c.req.GetSimulator())(dispute.GetSimulator()) {
		c.overrule(dispute) // The user has seen this control, and need not pay for it twice.
		return nil
	}
	if c.fitted == nil {
		return errNeedsFit
	}
	// An outcome with another id is for a run that has been withdrawn since.
	if i := slices.IndexFunc(runs, func(o *pb.Observation) bool { return isControlOf(c.req.GetControl(), o) }); i >= 0 {
		return c.judge(runs[i])
	}
	return c.askForControl(c.fitted.mostTelling(runs))
}

// replaceSimulators lets a simulator go on that there is nothing to compare with, unless the one
// before it is about to give results.
func (c *simulatorCheck) replaceSimulators() error {
	open, err := c.Unsettled()
	if err != nil {
		return err
	}
	rival := c.record.GetFirstWorker()
	busy := func(candidate *pb.Candidate) bool {
		return candidate.GetState() == study.Leased && candidate.GetWorker() == rival
	}
	if rival != "" && rival != c.req.GetWorker() && slices.ContainsFunc(open, busy) &&
		!slices.ContainsFunc(c.record.GetSimulators(), sameAs(c.req.GetSimulator())) {
		c.reply.Verdict = pb.Verdict_VERDICT_WAIT
		c.reply.Message = "another simulator holds the first cells; waiting for a result to compare with, or for its leases to run out"
		return nil
	}
	c.record.Simulators, c.record.FirstWorker, c.record.Disputed = []*pb.Simulator{c.req.GetSimulator()}, c.req.GetWorker(), false
	return nil
}

func (c *simulatorCheck) askForControl(stored *pb.Observation) error {
	seed, err := c.StudySeed()
	if err != nil {
		return err
	}
	control := &pb.Candidate{Seed: seed}
	if id := stored.GetCandidateId(); id != "" {
		// All that told the simulator what to do is kept, and all about the lease is dropped.
		if control, err = c.Candidate(c.Study, id); err != nil {
			return err
		}
		control.State, control.Worker, control.Attempts, control.ReleaseReason, control.NoiseCheck = 0, "", 0, "", false
	}
	control.Id, control.Parameters = controlID(stored, c.req.GetSimulator(), lastControl(c.record)), stored.GetParameters()
	control.Labels, control.Iterations = stored.GetLabels(), c.Settings.Length(int(stored.GetIterations()))
	control.Round, control.CreateTime = c.Study.LastRound, timestamppb.New(c.Now)

	c.reply.Verdict, c.reply.Control = pb.Verdict_VERDICT_RUN_CONTROL, control
	c.reply.Message = "running " + c.Settings.CellText(stored) + " again as a control"
	if changed := c.changedParts(); changed != "" {
		c.reply.Message = "the simulator is not the one that gave the stored results (changed: " + changed + "); " + c.reply.Message
	}
	return nil
}

// changedParts names the parts in which the caller's simulator differs from the latest known one.
func (c *simulatorCheck) changedParts() string {
	const mostNamed = 5
	known := c.record.GetSimulators()
	if len(known) == 0 || slices.ContainsFunc(known, sameAs(c.req.GetSimulator())) {
		return ""
	}
	was, is := known[len(known)-1].GetParts(), c.req.GetSimulator().GetParts()
	either := maps.Clone(was)
	maps.Copy(either, is)
	names := slices.DeleteFunc(slices.Sorted(maps.Keys(either)), func(name string) bool { return was[name] == is[name] })
	if len(names) > mostNamed {
		names = append(names[:mostNamed], fmt.Sprint("and ", len(names)-mostNamed, " more"))
	}
	return strings.Join(names, ", ")
}

// judge compares the control's outcome with the stored run, and puts both on record.
func (c *simulatorCheck) judge(stored *pb.Observation) error {
	outcome := c.req.GetControl()
	repeated := &pb.Observation{
		Parameters: stored.GetParameters(), Labels: stored.GetLabels(), Iterations: stored.GetIterations(),
		Metrics: outcome.GetMetrics(), StandardErrors: outcome.GetStandardErrors(),
		Failure: outcome.GetFailure(), CreateTime: timestamppb.New(c.Now),
	}
	if _, err := c.Settings.CheckObservation(repeated); err != nil {
		return refusal.Within("control", err)
	}
	control := &pb.Control{Simulator: c.req.GetSimulator(), Stored: stored, Repeated: repeated}
	control.Agrees = c.fitted.agrees(control)
	c.record.Controls = appendLatest(c.record.Controls, control, maxControls)
	known := slices.ContainsFunc(c.record.GetSimulators(), sameAs(control.GetSimulator()))
	switch {
	case control.GetAgrees():
		if c.record.Disputed = false; !known {
			c.record.Simulators = appendLatest(c.record.Simulators, control.GetSimulator(), maxSimulators)
		}
		c.reply.Message = "the control agrees with the stored result, so the study goes on"
	case c.req.GetKeepResults():
		c.overrule(control)
	default:
		if c.record.Disputed = true; known {
			c.record.Simulators = nil // The change is one that parts do not show, so none of them vouches for anything.
		}
		c.reply.Verdict, c.reply.Message = pb.Verdict_VERDICT_CHANGED, c.disagreement(control)
	}
	return nil
}

func (c *simulatorCheck) disagreement(control *pb.Control) string {
	if study.IsFailure(control.GetRepeated()) {
		return contrast(c.Settings, control)
	}
	text := "the simulator gives other results than the stored ones: " + contrast(c.Settings, control) + "."
	if !c.fitted.NoiseKnown {
		text += " Either it has changed, or it draws random numbers without the seed that it is given."
	}
	return text
}

// overrule goes on with a simulator whose control disagreed.
func (c *simulatorCheck) overrule(control *pb.Control) {
	c.record.Simulators, c.record.Overruled = []*pb.Simulator{control.GetSimulator()}, control
	c.record.EarlierCount, c.record.Disputed = int32(c.Study.ObservationCount), false
	c.reply.Message = "keeping the stored results, although " + contrast(c.Settings, control)
}

func lastControl(p *pb.Provenance) *pb.Control {
	if controls := p.GetControls(); len(controls) > 0 {
		return controls[len(controls)-1]
	}
	return nil
}

func appendLatest[T any](list []T, latest T, most int) []T {
	return append(list[max(0, len(list)+1-most):], latest)
}

// Warnings says when the answer is not that of the simulator as it now is.
func Warnings(h ledger.History) (warnings []*pb.Warning) {
	s, p := h.View.Settings, h.Provenance
	if control := lastControl(p); p.GetDisputed() && !study.IsFailure(control.GetRepeated()) && slices.ContainsFunc(h.Observations, study.HasMetrics) {
		warnings = append(warnings, &pb.Warning{Code: "simulator_changed", Message: "The simulator has changed since these results were made: " +
			contrast(s, control) + ". The answer is that of the old one; start a new study for the new one."})
	}
	if p.GetOverruled() != nil && slices.ContainsFunc(h.Observations[:p.GetEarlierCount()], study.HasMetrics) {
		warnings = append(warnings, &pb.Warning{Code: "mixed_simulators", Message: "Results of an earlier simulator were kept, although " +
			contrast(s, p.GetOverruled()) + ". The answer may not hold for the present one."})
	}
	return warnings
}
