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
	maxAtOnce     = 1000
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
	routine := false
	err := h.Read(ctx, func(t *ledger.Transaction) (err error) {
		if reply.Provenance, err = t.Provenance(t.Study); err == nil {
			routine, err = isRoutine(t, req, reply.Provenance)
		}
		return err
	})
	if err != nil || routine {
		reply.Verdict = pb.Verdict_VERDICT_GO_ON
		return reply, err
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
	errs := []error{
		refusal.CheckLength("simulator.command", req.GetSimulator().GetCommand(), refusal.MaxTextLength),
		refusal.CheckCount("simulator.parts", len(parts), maxParts), refusal.CheckLength("worker", req.GetWorker(), refusal.MaxNameLength),
	}
	for _, name := range slices.Sorted(maps.Keys(parts)) {
		errs = append(errs, refusal.CheckName("simulator.parts key", name), refusal.CheckLength(refusal.Keyed("simulator.parts", name), parts[name], refusal.MaxNameLength))
	}
	for _, o := range outcomesIn(req) {
		errs = append(errs, refusal.Within("control", study.CheckOutcome(o)))
	}
	errs = append(errs, refusal.CheckRange("count", req.GetCount(), maxAtOnce), refusal.CheckCount("controls", len(req.GetControls()), maxAtOnce))
	return cmp.Or(errs...)
}

// isRoutine reports whether a known simulator needs nothing but leave to go on.
func isRoutine(t *ledger.Transaction, req *pb.CheckSimulatorRequest, p *pb.Provenance) (bool, error) {
	if req.GetForce() || len(outcomesIn(req)) > 0 || p.GetDisputed() || dueStreak(p, req.GetWorker()) != nil ||
		!slices.ContainsFunc(p.GetSimulators(), sameAs(req.GetSimulator())) {
		return false, nil
	}
	if !req.GetStarting() {
		return true, nil
	}
	observations, err := store.All(t.Observations(t.Study, 0))
	return len(p.GetStreaks()) == 0 && !slices.ContainsFunc(observations, study.IsFailure) && !slices.ContainsFunc(observations[p.GetCheckedCount():], isTold), err
}

func sameAs(simulator *pb.Simulator) func(*pb.Simulator) bool {
	return func(other *pb.Simulator) bool { return maps.Equal(simulator.GetParts(), other.GetParts()) }
}

// A simulatorCheck answers one request, with the study locked.
type simulatorCheck struct {
	*ledger.Transaction
	req          *pb.CheckSimulatorRequest
	reply        *pb.CheckSimulatorResponse
	fitted       *Tolerance // nil until it has proved to be needed
	record       *pb.Provenance
	observations []*pb.Observation
}

func (c *simulatorCheck) run() (err error) {
	if c.observations, err = store.All(c.Observations(c.Study, 0)); err != nil {
		return err
	}
	return c.EditProvenance(func(record *pb.Provenance) error {
		c.record, c.reply.Provenance, c.reply.Verdict = record, record, pb.Verdict_VERDICT_GO_ON
		return c.decide()
	})
}

// decide first compares the simulator with the stored runs. Only then can its failures be judged.
func (c *simulatorCheck) decide() (err error) {
	if len(c.record.GetSimulators())+len(c.record.GetControls()) == 0 {
		c.record.EarlierCount = int32(c.Study.ObservationCount)
	}
	changed := c.req.GetForce() || !c.isKnown()
	retrying := len(c.outcomesOf(retryControl)) > 0
	if len(c.outcomesOf(streakControl)) > 0 && c.isKnown() {
		changed = false
	} else if !retrying || !c.isKnown() {
		if err := c.compare(changed); err != nil || c.reply.Verdict != pb.Verdict_VERDICT_GO_ON {
			return err
		}
	}
	switch {
	case c.req.GetStarting():
		err = c.withdrawLeftStreaks()
	case changed: // It may have been mended.
		err = c.WithdrawStreak(c.record, c.req.GetWorker())
	}
	if streak := dueStreak(c.record, c.req.GetWorker()); err == nil && streak != nil {
		return c.testStreak(streak)
	}
	if err != nil || !changed && !retrying && !c.req.GetStarting() {
		return err
	}
	if c.observations, err = store.All(c.Observations(c.Study, 0)); err != nil { // Some may have been withdrawn just now.
		return err
	}
	return c.retry(changed)
}

func (c *simulatorCheck) isKnown() bool {
	return slices.ContainsFunc(c.record.GetSimulators(), sameAs(c.req.GetSimulator()))
}

// compare judges the controls that are in, and asks for the next. A simulator that has not changed is
// compared only with what has been told since.
func (c *simulatorCheck) compare(changed bool) error {
	all, unchecked := c.repeatable(c.observations)
	ran := c.outcomesOf(comparingControl)
	switch dispute := lastControl(c.record); {
	case !changed && (len(unchecked) == 0 || !c.req.GetStarting()):
		c.record.Disputed = false
		return nil
	case len(all) == 0:
		return c.replaceSimulators()
	case c.req.GetKeepResults() && !c.req.GetForce() && len(ran) == 0 && !dispute.GetAgrees() && sameAs(c.req.GetSimulator())(dispute.GetSimulator()):
		c.overrule(dispute) // The user has seen this control, and need not pay for it twice.
		return nil
	case c.fitted == nil:
		return errNeedsFit
	}

	wanted := c.fitted.controls(c.Settings, unchecked)
	if changed {
		wanted = append(wanted, only(c.fitted.controls(c.Settings, all), func(o *pb.Observation) bool { return !slices.Contains(wanted, o) })...)
	}
	passed := 0
	for _, o := range ran {
		i := slices.IndexFunc(all, o.isOf)
		if i < 0 { // The run has been withdrawn since.
			passed = o.step
			break
		}
		if agrees, err := c.judge(all[i], o.Observation, only(all, isTold)); !agrees {
			return err
		}
		passed = o.step + 1
	}
	if passed < len(wanted) {
		return c.askForControls(wanted, passed)
	}
	if c.record.Disputed, c.record.CheckedCount = false, int32(c.Study.ObservationCount); !c.isKnown() {
		c.record.Simulators = appendLatest(c.record.Simulators, c.req.GetSimulator(), maxSimulators)
	}
	if c.reply.Message = "the control agrees with the stored result, so the study goes on"; passed > 1 {
		c.reply.Message = "the controls agree with the stored results, so the study goes on"
	}
	return nil
}

// replaceSimulators lets a simulator go on that there is nothing to compare with, unless the one
// before it is about to give results.
func (c *simulatorCheck) replaceSimulators() error {
	open, err := c.Unsettled()
	if err != nil {
		return err
	}
	rival := c.record.GetFirstWorker()
	if rival != "" && rival != c.req.GetWorker() && slices.ContainsFunc(open, leasedTo(rival)) && !c.isKnown() {
		c.reply.Verdict = pb.Verdict_VERDICT_WAIT
		c.reply.Message = "another simulator holds the first cells; waiting for a result to compare with, or for its leases to run out"
		return nil
	}
	c.record.Simulators, c.record.FirstWorker, c.record.Disputed = []*pb.Simulator{c.req.GetSimulator()}, c.req.GetWorker(), false
	return nil
}

// askForControls asks for the next of the wanted ones. The message is the same for them all.
func (c *simulatorCheck) askForControls(wanted []*pb.Observation, passed int) error {
	if changed := c.changedParts(); changed != "" {
		c.say("the simulator is not the one that gave the stored results (changed: " + changed + ")")
	} else if isTold(wanted[0]) {
		c.say("the study has results that were told, and this simulator has not been compared with them")
	}
	if len(wanted) == 1 {
		c.say("running " + c.cellsText(wanted) + " again as a control")
	} else {
		c.say("running " + c.cellsText(wanted) + " again as controls, for each answer, model and label")
	}
	for step := passed; step < min(len(wanted), passed+c.count()); step++ {
		if err := c.askFor(comparingControl, step, wanted[step]); err != nil {
			return err
		}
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

// judge compares a control's outcome with the stored run, and puts both on record. Unless they agree,
// the reply is complete.
func (c *simulatorCheck) judge(stored, outcome *pb.Observation, told []*pb.Observation) (agrees bool, err error) {
	repeated := asRunOf(outcome, stored)
	repeated.CreateTime = timestamppb.New(c.Now)
	control := &pb.Control{Simulator: c.req.GetSimulator(), Stored: stored, Repeated: repeated}
	if c.Settings.ByFuture() {
		err = c.compareBlock(control)
	} else if err = c.checkRun(repeated); err == nil {
		control.Agrees = c.fitted.agrees(c.Settings, control, told)
	}
	if err != nil {
		return false, err
	}
	c.record.Controls = appendLatest(c.record.Controls, control, maxControls)
	switch {
	case control.GetAgrees():
	case c.req.GetKeepResults():
		c.overrule(control)
	default:
		if c.record.Disputed = true; c.isKnown() {
			c.record.Simulators = nil // The change is one that parts do not show, so none of them vouches for anything.
		}
		c.reply.Verdict, c.reply.Message = pb.Verdict_VERDICT_CHANGED, c.disagreement(control)
		if study.IsFailure(repeated) && c.req.GetCount() > 0 { // Clients from before there was a count do not know this verdict.
			c.reply.Verdict = pb.Verdict_VERDICT_BROKEN
		}
	}
	return control.GetAgrees(), nil
}

func (c *simulatorCheck) checkRun(repeated *pb.Observation) error {
	if err := c.Settings.CheckKind(repeated); err != nil {
		return refusal.Within("control", err)
	}
	_, err := c.Settings.CheckObservation(repeated)
	return refusal.Within("control", err)
}

func (c *simulatorCheck) disagreement(control *pb.Control) string {
	if study.IsFailure(control.GetRepeated()) {
		return contrast(c.Settings, control)
	}
	text := "the simulator gives other results than the stored ones: " + contrast(c.Settings, control) + "."
	if isTold(control.GetStored()) {
		text += " That result was told, so it may come from another simulator, or from other random numbers."
	} else if !c.fitted.NoiseKnown {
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
