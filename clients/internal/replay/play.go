package replay

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"google.golang.org/protobuf/proto"

	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// runTimeSD is the standard deviation of the logarithm of a worker's run time. Of eight runs, the
// slowest then takes about four times as long as the fastest.
const runTimeSD = 0.5

// Options say how to play a table.
type Options struct {
	// Workers, if above 0, is the number of workers that each ask for one cell whenever they are
	// free. Otherwise the search goes round by round.
	Workers int
	// Progress, if not nil, gets the answer so far whenever results have been reported.
	Progress func(*leadlinev1.Result)
}

// A Run is one finished search, judged against the whole table.
type Run struct {
	Result *leadlinev1.Result
	// Best judges the best of all, and Answers each variant under each limit.
	Best    Verdict
	Answers []Verdict
}

// Verdicts returns those on what the study asked for: its answers, or without any its best.
func (r Run) Verdicts() []Verdict {
	if len(r.Answers) > 0 {
		return r.Answers
	}
	return []Verdict{r.Best}
}

// Simulations counts the cells that were run, failed ones included.
func (r Run) Simulations() int {
	return int(r.Result.GetObservationCount() + r.Result.GetFailedCount())
}

// Play creates the table's study on a server and searches it to the end. The same table and
// options give the same run.
func (t *Table) Play(ctx context.Context, service leadlinev1.StudyServiceClient, options Options) (Run, error) {
	return t.play(ctx, service, t.study, options)
}

func (t *Table) play(ctx context.Context, service leadlinev1.StudyServiceClient, study *leadlinev1.Study, options Options) (Run, error) {
	if _, err := service.CreateStudy(ctx, &leadlinev1.CreateStudyRequest{Study: study}); err != nil {
		return Run{}, err
	}
	p := player{
		Options: options, table: t, service: service, study: study.GetName(),
		random: rand.New(rand.NewPCG(uint64(study.GetStrategy().GetSeed()), 0)),
	}
	for {
		state, err := p.ask(ctx)
		if err != nil {
			return Run{}, err
		}
		if len(p.running) == 0 {
			if state == leadlinev1.State_STATE_WAITING {
				return Run{}, errors.New("the study is waiting, though no cell is being simulated")
			}
			break
		}
		if err := p.finishNext(ctx); err != nil {
			return Run{}, err
		}
	}
	result, err := p.result(ctx)
	return Run{Result: result, Best: t.truth.judge(t.truth.overall, result.GetBest()), Answers: t.truth.judgeAnswers(result)}, err
}

// reseeded returns the table's study under another name and seed.
func (t *Table) reseeded(name string, seed int64) *leadlinev1.Study {
	study := proto.CloneOf(t.study)
	study.Name, study.Strategy = name, cmp.Or(study.GetStrategy(), &leadlinev1.Strategy{})
	study.Strategy.Seed = seed
	return study
}

// A player simulates the passing of time by events, so that workers need no real waiting.
type player struct {
	Options
	table   *Table
	service leadlinev1.StudyServiceClient
	study   string
	random  *rand.Rand
	now     float64
	running []job
}

// A job is what one request handed out, and when its results will be ready.
type job struct {
	results []*leadlinev1.Observation
	end     float64
}

// ask starts a round, or else lets each free worker ask until one gets nothing.
func (p *player) ask(ctx context.Context) (leadlinev1.State, error) {
	request := &leadlinev1.SuggestCandidatesRequest{Study: p.study, Count: int32(min(p.Workers, 1))}
	for len(p.running) < max(p.Workers, 1) {
		reply, err := p.service.SuggestCandidates(ctx, proto.CloneOf(request))
		if err != nil || len(reply.GetCandidates()) == 0 {
			return reply.GetState(), err
		}
		j := job{end: p.now + math.Exp(runTimeSD*p.random.NormFloat64())}
		for _, candidate := range reply.GetCandidates() {
			result, err := p.table.simulate(candidate)
			if err != nil {
				return 0, err
			}
			j.results = append(j.results, result)
		}
		p.running = append(p.running, j)
	}
	return leadlinev1.State_STATE_SEARCHING, nil
}

// finishNext moves the clock to the end of the next job, and reports its results.
func (p *player) finishNext(ctx context.Context) error {
	slices.SortStableFunc(p.running, func(a, b job) int { return cmp.Compare(a.end, b.end) })
	next := p.running[0]
	p.now, p.running = next.end, p.running[1:]
	_, err := p.service.ReportObservations(ctx, &leadlinev1.ReportObservationsRequest{Study: p.study, Observations: next.results})
	if err != nil || p.Progress == nil {
		return err
	}
	result, err := p.result(ctx)
	if err == nil {
		p.Progress(result)
	}
	return err
}

func (p *player) result(ctx context.Context) (*leadlinev1.Result, error) {
	reply, err := p.service.GetResult(ctx, &leadlinev1.GetResultRequest{Study: p.study})
	return reply.GetResult(), err
}
