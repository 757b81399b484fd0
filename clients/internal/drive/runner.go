package drive

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"github.com/leadline-opt/leadline/clients/internal/words"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// A Runner simulates a batch of candidates, all at once as far as the loop knows. It passes
// exactly one outcome for each to done, from any goroutine, and then returns. When ctx is
// cancelled it should do so soon.
type Runner func(ctx context.Context, batch []*leadlinev1.Candidate, done func(...Outcome))

// Each returns a Runner that calls simulate for each candidate in a goroutine of its own.
func Each(simulate func(context.Context, *leadlinev1.Candidate) Outcome) Runner {
	return func(ctx context.Context, batch []*leadlinev1.Candidate, done func(...Outcome)) {
		var group sync.WaitGroup
		for _, candidate := range batch {
			group.Go(func() { done(simulate(ctx, candidate)) })
		}
		group.Wait()
	}
}

// An Outcome is how one run ended: with metrics, or with an error.
type Outcome struct {
	Candidate      *leadlinev1.Candidate
	Metrics        map[string]float64
	StandardErrors map[string]float64
	Series         []*leadlinev1.Series // in place of metrics, in a study with statistics
	Err            error
	Fault          Fault // what Err means
}

// A Fault says what to do about a run that gave no metrics.
type Fault int

const (
	// Failed is a simulator that ran to its end without an answer. The cell is set aside.
	Failed Fault = iota
	// Crashed may be chance. The run is repeated up to Options.Retries times.
	Crashed
	// Interrupted is no fault of the model. The cell gets as many runs as the study's max_attempts.
	Interrupted
	// Postponed may have been run by a simulator that has yet to be checked. The runner is asked
	// again once it has been.
	Postponed
	// Fatal would be the same at every cell. The loop stops.
	Fatal
)

// maxTextLength is the service's limit on the reason for a failure.
const maxTextLength = 10_000

// Checked returns the outcome in a form that the service accepts. A needed metric that is missing
// or not finite makes it a failure. Any other that the service would refuse is left out, because
// a by-product must not cost the result.
func (o Outcome) Checked(study *leadlinev1.Study) Outcome {
	if o.Err != nil {
		return Outcome{Candidate: o.Candidate, Err: o.Err, Fault: o.Fault}
	}
	failed := func(format string, args ...any) Outcome {
		return Outcome{Candidate: o.Candidate, Err: fmt.Errorf(format, args...), Fault: Failed}
	}
	if words.ByFuture(study) {
		series, err := o.checkedSeries(study)
		return Outcome{Candidate: o.Candidate, Series: series, Err: err, Fault: Failed}
	}
	given := slices.Sorted(maps.Keys(o.Metrics))
	metrics := map[string]float64{}
	for _, name := range words.NeededMetrics(study) {
		value, ok := o.Metrics[name]
		switch {
		case !ok:
			return failed("the metric %q is missing; the run gave %s", name, listed(given))
		case !finite(value):
			return failed("the metric %q is %v", name, value)
		case o.StandardErrors[name] < 0:
			return failed("the standard error of %q is %v, below 0", name, o.StandardErrors[name])
		}
		metrics[name] = value
	}
	for _, name := range given {
		if len(metrics) < words.MaxMetrics && finite(o.Metrics[name]) && validName(name) {
			metrics[name] = o.Metrics[name]
		}
	}
	standardErrors := map[string]float64{}
	for name, value := range o.StandardErrors {
		if _, ok := metrics[name]; ok && finite(value) && value >= 0 {
			standardErrors[name] = value
		}
	}
	return Outcome{Candidate: o.Candidate, Metrics: metrics, StandardErrors: standardErrors}
}

// Observation returns what to report for a checked outcome.
func (o Outcome) Observation() *leadlinev1.Observation {
	observation := &leadlinev1.Observation{
		CandidateId:    o.Candidate.GetId(),
		Parameters:     o.Candidate.GetParameters(),
		Labels:         o.Candidate.GetLabels(),
		Iterations:     o.Candidate.GetIterations(),
		FirstIteration: o.Candidate.GetFirstIteration(),
		Series:         o.Series,
		Metrics:        o.Metrics,
		StandardErrors: o.StandardErrors,
	}
	if o.Err != nil {
		text := []rune(strings.ReplaceAll(o.Err.Error(), "\x00", "")) // also mends invalid UTF-8
		observation.Failure = string(text[:min(len(text), maxTextLength)])
		if strings.TrimSpace(observation.Failure) == "" {
			observation.Failure = "the simulator failed"
		}
	}
	return observation
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

func validName(name string) bool {
	return strings.TrimSpace(name) != "" && utf8.ValidString(name) &&
		utf8.RuneCountInString(name) <= words.MaxNameLength && !strings.ContainsFunc(name, unicode.IsControl)
}

func listed(names []string) string {
	const most = 20
	switch {
	case len(names) == 0:
		return "no metrics"
	case len(names) > most:
		return fmt.Sprintf("%q and %d more", names[:most], len(names)-most)
	}
	return fmt.Sprintf("%q", names)
}
