// Package drive is the ask, simulate, tell loop behind both the Go client and "leadline run".
package drive

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/leadline-opt/leadline/clients/internal/link"
	"github.com/leadline-opt/leadline/clients/internal/pages"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// Unlimited as Options.Jobs passes each round to the runner whole.
const Unlimited = math.MaxInt32

// The service's default and limit.
const (
	defaultMaxAttempts = 3
	maxCount           = 1000
)

// While other workers hold the only useful cells, the loop asks again after growing pauses.
const (
	firstPause   = 50 * time.Millisecond
	longestPause = 2 * time.Second
)

// Options say how to drive a study.
type Options struct {
	Worker       string // holds the leases; no other live loop may have this name
	Jobs         int    // the most runs at a time, at least 1
	BatchSize    int    // the candidates of a round; 0 leaves it to the study
	Asynchronous bool   // ask whenever a job is free, not when a round is over
	Retries      int    // further runs of a cell whose run crashed
	MaxFailures  int    // cells that may fail in a row before the simulator is doubted; 0 leaves it to the server

	// Fingerprint returns the parts of the simulator as they now are. It is called often.
	Fingerprint  func() map[string]string
	Command      string // how a shell would run the simulator, for the record
	ForceControl bool   // begin with a control, even if the simulator is known
	KeepResults  bool   // go on even if that first control disagrees
	Hooks
}

// Hooks let a caller follow the loop. Each may be nil; all are called from Run's goroutine.
type Hooks struct {
	// Progress gets the answer so far after each round, or when asynchronous after each report.
	Progress func(*leadlinev1.Result)
	// Started gets the candidates that were just passed to the runner.
	Started func([]*leadlinev1.Candidate)
	// Ended gets each outcome, and whether its cell will be run again.
	Ended func(outcome Outcome, again bool)
	// Checking gets what the server says about a simulator that it doubts.
	Checking func(message string)
	// Allowed gets the fingerprint of each simulator that the server lets go on.
	Allowed func(parts map[string]string)
	// Waiting is called while only other workers have cells. An error stops the loop.
	Waiting func(context.Context) error
}

type loop struct {
	Options
	service leadlinev1.StudyServiceClient
	study   *leadlinev1.Study
	runner  Runner
	leases  *leases

	allowed    map[string]string       // the fingerprint that the server has allowed, if any
	leftOver   int                     // candidates of an earlier, unfinished round
	queue      []*leadlinev1.Candidate // leased and not yet running
	running    int
	runners    sync.WaitGroup
	outcomes   chan []Outcome
	tries      map[string]int            // by candidate
	starting   bool                      // the server has not yet allowed any
	lastError  error                     // of the simulator
	controls   []*leadlinev1.Observation // outcomes that the server has yet to judge
	unreported []*leadlinev1.Observation
}

// Run drives a study, which must exist, until it is finished.
//
// When it stops early it cancels the runs, waits for them, reports those that still finished, and
// gives the other candidates back. Results that could not be stored are in an *UnreportedError.
func Run(ctx context.Context, service leadlinev1.StudyServiceClient, study *leadlinev1.Study, runner Runner, options Options) (*leadlinev1.Result, error) {
	l := &loop{
		Options:  options,
		starting: true,
		service:  service,
		study:    study,
		runner:   runner,
		leases:   keepLeases(ctx, service, study.GetName(), options.Worker),
		outcomes: make(chan []Outcome, maxCount),
		tries:    map[string]int{},
	}
	defer l.leases.stop()
	defer l.runners.Wait()
	runs, cancel := context.WithCancel(ctx)
	defer cancel()

	result, err := l.search(runs)
	if err != nil {
		err = cmp.Or(ctx.Err(), err)
		cancel()
		return nil, errors.Join(err, l.windDown(runs))
	}
	return result, nil
}

func (l *loop) search(ctx context.Context) (*leadlinev1.Result, error) {
	queued, err := pages.Candidates(ctx, l.service, &leadlinev1.ListCandidatesRequest{
		Study: l.study.GetName(), State: leadlinev1.CandidateState_CANDIDATE_STATE_QUEUED,
	})
	if err != nil {
		return nil, err
	}
	l.leftOver = len(queued)

	for pause := firstPause; ; pause = min(2*pause, longestPause) {
		if l.running == 0 && l.unchecked() {
			if err := l.checkSimulator(ctx); err != nil {
				return nil, err
			}
		}
		state, err := l.ask(ctx)
		if err != nil {
			return nil, err
		}
		l.launch(ctx)
		switch {
		case l.running > 0:
			pause, err = firstPause, l.collect(ctx)
		case l.unchecked(): // the next pass sees to it
		case state == leadlinev1.State_STATE_SEARCHING:
			// Other workers took over all that was queued here; there may be more to ask for.
		case state == leadlinev1.State_STATE_WAITING:
			err = l.wait(ctx, pause)
		default:
			return l.result(ctx)
		}
		if err != nil {
			return nil, err
		}
	}
}

// ask adds to the queue if it is time to. It returns the state that the service gave, or else
// STATE_SEARCHING.
func (l *loop) ask(ctx context.Context) (leadlinev1.State, error) {
	free := l.Jobs - l.running - len(l.queue)
	count, due := l.BatchSize, free == l.Jobs
	switch {
	case l.Asynchronous:
		count, due = free, free > 0
	case l.leftOver > 0:
		// Finishing that round first keeps a resumed search on the path of an unbroken one.
		count = l.leftOver
	}
	if !due || l.unchecked() {
		return leadlinev1.State_STATE_SEARCHING, ctx.Err()
	}
	l.leftOver = 0
	reply, err := l.service.SuggestCandidates(ctx, &leadlinev1.SuggestCandidatesRequest{
		Study: l.study.GetName(), Count: int32(min(count, maxCount)), Worker: l.Worker, LeaseSeconds: leaseSeconds,
		CheckNoise: true,
	}, link.Persist)
	for _, candidate := range reply.GetCandidates() {
		// A lease that ran out during an outage can come back to the loop that still works on it.
		if l.leases.add(candidate.GetId()) {
			l.queue = append(l.queue, candidate)
		}
	}
	if reply.GetCheckSimulator() {
		l.allowed = nil
	} else if len(reply.GetCandidates()) > 0 {
		err = l.confirmSimulator(ctx)
	}
	return reply.GetState(), err
}

// launch fills the free jobs from the queue, unless the simulator is in doubt.
func (l *loop) launch(ctx context.Context) {
	l.queue = slices.DeleteFunc(l.queue, l.leases.dropIfLost)
	n := min(len(l.queue), l.Jobs-l.running)
	if n > 0 && !l.unchecked() && ctx.Err() == nil {
		l.start(ctx, slices.Clone(l.queue[:n]))
		l.queue = l.queue[n:]
	}
}

func (l *loop) start(ctx context.Context, batch []*leadlinev1.Candidate) {
	l.running += len(batch)
	if l.Started != nil {
		l.Started(batch)
	}
	l.runners.Go(func() {
		l.runner(ctx, batch, func(outcomes ...Outcome) { l.outcomes <- outcomes })
	})
}

// collect waits for runs to end, and reports them at once.
func (l *loop) collect(ctx context.Context) error {
	var askAgain <-chan time.Time
	if l.Asynchronous && l.running < l.Jobs {
		askAgain = time.After(longestPause) // other workers' results may open up cells
	}
	var outcomes []Outcome
	select {
	case <-askAgain:
		return nil
	case outcomes = <-l.outcomes:
	}
	for len(l.outcomes) > 0 {
		outcomes = append(outcomes, <-l.outcomes...)
	}
	if err := l.settle(ctx, outcomes); err != nil {
		return err
	}
	if !slices.ContainsFunc(l.unreported, isFailure) {
		l.launch(ctx) // first, so that no job idles while the server is slow
	}
	news := len(l.unreported) > 0
	if err := l.report(ctx); err != nil {
		return err
	}
	if l.Progress != nil && news && (l.Asynchronous || l.running+len(l.queue) == 0) {
		result, err := l.result(ctx)
		if err != nil {
			return err
		}
		l.Progress(result)
	}
	return nil
}

// settle turns outcomes into observations to report, or queues their cells again.
func (l *loop) settle(ctx context.Context, outcomes []Outcome) (fatal error) {
	for _, outcome := range outcomes {
		l.running--
		outcome = outcome.Checked(l.study)
		switch {
		case outcome.Err != nil && ctx.Err() != nil: // the error says nothing about the cell
		case outcome.Err != nil && outcome.Fault == Fatal:
			fatal = outcome.Err
		case outcome.Err != nil && l.mayRepeat(outcome):
			if l.ended(outcome, true); IsControl(outcome.Candidate) {
				l.start(ctx, []*leadlinev1.Candidate{outcome.Candidate})
			} else {
				l.queue = slices.Insert(l.queue, 0, outcome.Candidate)
			}
		case IsControl(outcome.Candidate):
			l.controls = append(l.controls, outcome.Observation())
			l.ended(outcome, false)
		default:
			l.unreported = append(l.unreported, outcome.Observation())
			l.ended(outcome, false)
		}
	}
	return fatal
}

// mayRepeat counts a run that gave no metrics, and says whether its cell gets another.
func (l *loop) mayRepeat(outcome Outcome) bool {
	if outcome.Fault == Postponed {
		return true
	}
	id := outcome.Candidate.GetId()
	l.tries[id]++
	switch outcome.Fault {
	case Crashed:
		return l.tries[id] <= l.Retries
	case Interrupted:
		return l.tries[id] < cmp.Or(int(l.study.GetMaxAttempts()), defaultMaxAttempts)
	default:
		return false
	}
}

func (l *loop) ended(outcome Outcome, again bool) {
	if outcome.Err != nil {
		l.lastError = outcome.Err
	}
	if l.Ended != nil {
		l.Ended(outcome, again)
	}
}

func (l *loop) wait(ctx context.Context, pause time.Duration) error {
	if l.Waiting != nil {
		if err := l.Waiting(ctx); err != nil {
			return err
		}
	}
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(pause):
		return nil
	}
}

func (l *loop) result(ctx context.Context) (*leadlinev1.Result, error) {
	reply, err := l.service.GetResult(ctx, &leadlinev1.GetResultRequest{Study: l.study.GetName()}, link.Persist)
	return reply.GetResult(), err
}
