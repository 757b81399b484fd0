package ledger_test

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/protobuf/proto"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/rig"
	"github.com/leadline-opt/leadline/server/internal/store/storetest"
	"github.com/leadline-opt/leadline/server/internal/study"
)

// spans lists the live observations as "F:first+iterations".
func spans(r *rig.Rig) string {
	var texts []string
	for _, o := range r.Observations() {
		if !study.Withdrawn(o) {
			texts = append(texts, fmt.Sprintf("%v:%d+%d", o.GetParameters()["F"], o.GetFirstIteration(), o.GetIterations()))
		}
	}
	return strings.Join(texts, " ")
}

func TestBlocksFindTheBestOfAllFuturesAndNoneIsRunTwice(t *testing.T) {
	storetest.Each(t, func(t *testing.T, database string) {
		r := rig.Open(t, database).Create(rig.Futures)
		ran, seeds, blocks := r.DriveBlocks(rig.BlockFor), map[int32]int32{}, map[string]bool{}
		for _, c := range ran {
			block := fmt.Sprint(c.GetParameters(), c.GetFirstIteration())
			rig.Want(t, "that "+block+" was run before", blocks[block], false)
			rig.Want(t, "the first future of a seed", cmp.Or(seeds[c.GetSeed()], c.GetFirstIteration()), c.GetFirstIteration())
			blocks[block], seeds[c.GetSeed()] = true, c.GetFirstIteration()
		}
		rig.Want(t, "the number of seeds", len(seeds), 10)

		result := r.Result()
		f, catch, risk := rig.Truth(200, 0.05)
		r.WantCell("the best", result.GetBest(), f, nil)
		rig.Want(t, "its catch", core.Agree(result.GetBest().GetMetrics()["catch"], catch), true)
		rig.Want(t, "its risk", core.Agree(result.GetBest().GetMetrics()["risk"], risk), true)
		rig.Want(t, "its futures", result.GetBest().GetIterations(), 200)
		rig.Want(t, "the cost", result.GetCost(), float64(len(ran))/10)
		rig.Want(t, "the time waited", result.GetElapsed(), float64(result.GetRoundCount())/10)

		r.Close()
		rig.Want(t, "that a restart gives the same result", proto.Equal(rig.Open(t, database).Result(), result), true)
	})
}

func TestABadBlockIsRefusedByItsField(t *testing.T) {
	r := rig.New(t, rig.Futures)
	c := r.Suggest("w", 1).GetCandidates()[0]
	for name, bad := range map[string]struct {
		spoil        func(*pb.Observation)
		field, value string
	}{
		"a released client's metrics": {func(o *pb.Observation) { o.Series, o.Metrics = nil, rig.Numbers{"catch": 1, "risk": 0} }, "metrics", "upgrade"},
		"nothing":                     {func(o *pb.Observation) { o.Series = nil }, "series", "is empty"},
		"a failure too":               {func(o *pb.Observation) { o.Failure = "oops" }, "failure", "series too"},
		"all futures":                 {func(o *pb.Observation) { o.Series = rig.Project(0.1, 1, 200) }, "iterations", "asks for 20"},
		"another length":              {func(o *pb.Observation) { o.Iterations = 21 }, "iterations", "hold 20 futures"},
		"another block":               {func(o *pb.Observation) { o.FirstIteration = 21 }, "first_iteration", "futures 1 to 20"},
		"a misspelt series":           {func(o *pb.Observation) { o.Series[0].Name = "SSB" }, "series", "SSB"},
		"other years":                 {func(o *pb.Observation) { o.Series[0].Years = []int32{1, 2, 3, 4} }, "series", "1 to 4"},
		"a series twice":              {func(o *pb.Observation) { o.Series[1].Name = "ssb" }, "series[1].name", "ssb"},
		"a value too few":             {func(o *pb.Observation) { o.Series[1].Values = o.Series[1].Values[1:] }, "series[1].values", "79"},
		"a future too few":            {func(o *pb.Observation) { o.Series[1].Values = o.Series[1].Values[4:] }, "series[1].values", "19 futures"},
		"falling years":               {func(o *pb.Observation) { o.Series[0].Years = []int32{4, 3, 2, 1} }, "series[0].years", "rise"},
		"an infinite value":           {func(o *pb.Observation) { o.Series[0].Values[3] = math.Inf(1) }, "series[0].values[3]", "NaN for a missing"},
		"too many years":              {func(o *pb.Observation) { o.Series[0].Years = make([]int32, 1001) }, "series[0].years", "1000"},
		"too many series":             {func(o *pb.Observation) { o.Series = make([]*pb.Series, 101) }, "series", "100"},
		"futures beyond the limit":    {func(o *pb.Observation) { proto.Reset(o); proto.Merge(o, rig.BlockAt(0.1, 199_990, 20)) }, "iterations", "200000"},
		"a first future of -1":        {func(o *pb.Observation) { proto.Reset(o); proto.Merge(o, rig.BlockAt(0.1, -1, 20)) }, "first_iteration", "-1"},
	} {
		t.Run(name, func(t *testing.T) {
			o := rig.BlockFor(c)
			bad.spoil(o)
			_, err := r.TryReport(o)
			rig.WantRefusal(t, err, codes.InvalidArgument, "observations[0]."+bad.field, bad.value)
		})
	}
	rig.Want(t, "what is stored", spans(r), "")

	_, err := rig.New(t, rig.Line).TryReport(rig.BlockAt(0.1, 1, 20))
	rig.WantRefusal(t, err, codes.InvalidArgument, "observations[0].series", "no statistics")
}

func TestACellHasEachFutureOnce(t *testing.T) {
	r := rig.New(t, rig.Futures)
	first := r.Report(rig.BlockAt(0.2, 31, 20))[0]
	rig.Want(t, "the id of the same again", r.Report(rig.BlockAt(0.2, 31, 20))[0], first)
	rig.Want(t, "the remarks", tell(r, "", rig.BlockAt(0.2, 35, 5), rig.BlockAt(0.2, 1, 70), rig.BlockAt(0.2, 1, 70)), "0 known, 2 known")
	rig.Want(t, "what is stored", spans(r), "0.2:31+20 0.2:1+30 0.2:51+20")

	other := rig.BlockAt(0.2, 41, 40)
	other.Series[1].Values[5] = 7
	_, err := r.TryReport(other)
	rig.WantRefusal(t, err, codes.AlreadyExists, "observations[0].series", "catch of future 42 in 2031")

	r.Withdraw(first)
	rig.Want(t, "the remarks on withdrawn futures", tell(r, "", rig.BlockAt(0.2, 31, 20)), "0 withdrawn")
	r.Report(other)
	rig.Want(t, "what is stored in the end", spans(r), "0.2:1+30 0.2:51+20 0.2:41+10 0.2:71+10")
}

func TestToldFuturesSettleThePendingBlocksThatTheyCover(t *testing.T) {
	r := rig.New(t, rig.Futures)
	round := r.Suggest("w", 2).GetCandidates()
	a, b := round[0].GetParameters()["F"], round[1].GetParameters()["F"]
	tell(r, "", rig.BlockAt(a, 1, 50), rig.BlockAt(b, 1, 10))
	rig.Want(t, "the candidate of the first piece", r.Observations()[0].GetCandidateId(), round[0].GetId())
	rig.Want(t, "the pending", r.Result().GetPendingCount(), 1)

	// The worker's own result is never refused for what was told, and adds what is missing.
	late := rig.BlockFor(round[1])
	late.Series[0].Values[0]++
	r.Report(late)
	rig.Want(t, "what is stored", spans(r), fmt.Sprintf("%v:1+20 %[1]v:21+30 %v:1+10 %[2]v:11+10", a, b))
	rig.Want(t, "the pending in the end", r.Result().GetPendingCount(), 0)
}

func TestATableAddsASeriesToStoredFutures(t *testing.T) {
	r := rig.New(t, rig.Futures)
	r.Report(rig.BlockAt(0.2, 1, 200))
	r.Result()
	const update = `"update_mask": "statistics", "settings": {"statistics": {"catch": "mean(effort)", "risk": "mean(ssb < Blim)"}}`
	rig.WantRefusal(t, r.Update(update), codes.InvalidArgument, "settings", "effort")

	more := rig.BlockAt(0.2, 1, 200)
	more.Series = append(more.Series, &pb.Series{Name: "effort", Values: slices.Repeat([]float64{3}, 200)})
	rig.Want(t, "the remarks", tell(r, "", more), "0 completed")
	r.Result()
	r.OK(r.Update(update))
	rig.Want(t, "the new statistic", r.Result().GetBest().GetMetrics()["catch"], 3)
}

func TestASimulatorThatRepeatsItsFuturesIsStopped(t *testing.T) {
	r := rig.New(t, rig.Futures)
	r.Report(rig.BlockAt(0.2, 1, 20))
	again := rig.BlockAt(0.2, 1, 15)
	again.FirstIteration = 21
	_, err := r.TryReport(again)
	rig.WantRefusal(t, err, codes.FailedPrecondition, "observations[0].series", "the same futures for every block")
	rig.Want(t, "what is stored", spans(r), "0.2:1+20")
}

func TestASeriesThatNoFormulaUsesHidesNoRepeatedFutures(t *testing.T) {
	r := rig.New(t, rig.Futures)
	timed := func(first int32, seconds float64) *pb.Observation {
		o := rig.BlockAt(0.2, 1, 20)
		o.FirstIteration, o.Series = first, append(o.Series, &pb.Series{Name: "t", Values: slices.Repeat([]float64{seconds}, 20)})
		return o
	}
	r.Report(timed(1, 3.1))
	_, err := r.TryReport(timed(21, 3.2))
	rig.WantRefusal(t, err, codes.FailedPrecondition, "observations[0].series", "the same futures for every block")
}

func TestAWithdrawnBlockIsToldAgainOnlyForANewCandidate(t *testing.T) {
	r := rig.New(t, rig.Futures)
	first := r.Suggest("w", 1).GetCandidates()[0]
	r.Withdraw(r.Report(rig.BlockFor(first))...)
	second := r.Suggest("w", 1).GetCandidates()[0]
	rig.Want(t, "that the block is asked for again", study.SamePoint(first, second) && study.SpanOf(first) == study.SpanOf(second), true)
	rig.Want(t, "the remarks on the old table", tell(r, "", rig.BlockFor(first)), "0 withdrawn")
	rig.Want(t, "the remarks on the new one", tell(r, "", rig.BlockFor(second)), "")
	rig.Want(t, "the pending", r.Result().GetPendingCount(), 0)
}

func TestACellWithAFailedBlockIsNeverTheAnswer(t *testing.T) {
	f, _, _ := rig.Truth(200, 0.05)
	r := rig.New(t, rig.Futures)
	var failed *pb.Candidate
	r.DriveBlocks(func(c *pb.Candidate) *pb.Observation {
		if c.GetParameters()["F"] == f && c.GetFirstIteration() == 181 {
			failed = c
			return &pb.Observation{CandidateId: c.GetId(), Failure: "the stock collapsed"}
		}
		return rig.BlockFor(c)
	})
	result := r.Result()
	rig.Want(t, "the failed cells", result.GetFailedCount(), 1)
	rig.Want(t, "that the best lies below it", result.GetBest().GetParameters()["F"] < f, true)

	r.Report(rig.BlockFor(failed))
	r.DriveBlocks(rig.BlockFor)
	r.WantCell("the best once that block has worked", r.Result().GetBest(), f, nil)
}

func TestABlockWhoseLeaseRunsOutIsHandedOutAgain(t *testing.T) {
	r := rig.New(t, rig.Futures)
	r.Report(rig.BlockAt(0.2, 1, 20))
	round := r.Suggest("a", 0).GetCandidates()
	rig.Want(t, "the state while the round runs", r.Suggest("b", 0).GetState(), pb.State_STATE_WAITING)
	r.Pass(rig.LeaseOver)
	same := func(a, b *pb.Candidate) bool {
		return a.GetId() == b.GetId() && a.GetSeed() == b.GetSeed() && study.SpanOf(a) == study.SpanOf(b)
	}
	rig.Want(t, "that the round goes out again", slices.EqualFunc(r.Suggest("b", 0).GetCandidates(), round, same), true)
}

func TestABlockHasItsSeedWhicheverComesFirst(t *testing.T) {
	plain, told := rig.New(t, rig.Futures), rig.New(t, rig.Futures)
	for step := 2; step <= 20; step++ {
		told.Report(rig.BlockAt(float64(step)/20, 1, 40))
	}
	seeds := map[int32]int32{}
	for _, c := range slices.Concat(plain.DriveBlocks(rig.BlockFor), told.DriveBlocks(rig.BlockFor)) {
		rig.Want(t, fmt.Sprint("the seed from future ", c.GetFirstIteration()), c.GetSeed(), cmp.Or(seeds[c.GetFirstIteration()], c.GetSeed()))
		seeds[c.GetFirstIteration()] = c.GetSeed()
	}
}

func TestUpdatesOfFormulasAndOfFull(t *testing.T) {
	const statistics = `, "statistics": {"catch": "median(catch[2031:2033])", "risk": "mean(ssb[2031:2033] < Blim)"}`
	r := rig.New(t, rig.Line+statistics+`, "iterations": {"full": 400}`)
	r.DriveBlocks(rig.BlockFor)
	r.OK(r.Update(`"update_mask": "statistics", "settings": {"statistics": {"catch": "median(catch[2031:2033])", "risk": "mean(ssb[2031:2033] < Blim)", "last": "max(ssb[2033])"}}`))
	rig.Want(t, "that a new statistic is known", r.Result().GetBest().GetMetrics()["last"] > 0, true)
	rig.Want(t, "the runs that it costs", len(r.DriveBlocks(rig.BlockFor)), 0)

	for update, value := range map[string]string{
		`"statistics", "settings": {"statistics": {"catch": "mean(catch[2040])", "risk": "mean(ssb)"}}`: "2030 to 2033",
		`"statistics,iterations", "settings": {}`:                                                       "need statistics",
		`"iterations.full", "settings": {"iterations": {"full": 200}}`:                                  "beyond iterations.full",
	} {
		rig.WantRefusal(t, r.Update(`"update_mask": `+update), codes.InvalidArgument, "settings", value)
	}
	rig.WantRefusal(t, r.Update(`"update_mask": "iterations.block", "settings": {"iterations": {"block": 7}}`),
		codes.InvalidArgument, "settings.iterations.block", "blocks of 10")

	longer := rig.Line + statistics + `, "iterations": {"full": 800}`
	r.OK(r.Update(`"settings": {` + longer + `}`))
	r.Create(longer) // as each run of the study's file does
	for _, c := range r.DriveBlocks(rig.BlockFor) {
		rig.Want(t, "the length of a block", c.GetIterations(), 10)
	}
	f, _, _ := rig.Truth(800, 0.05)
	r.WantCell("the best", r.Result().GetBest(), f, nil)
	rig.Want(t, "its futures", r.Result().GetBest().GetIterations(), 800)
}

func TestStatisticsAreAddedOnlyBeforeResults(t *testing.T) {
	const update = `"settings": {` + rig.Futures + `}`
	r := rig.New(t, rig.Line)
	r.Suggest("w", 1)
	rig.WantRefusal(t, r.Update(update), codes.InvalidArgument, "settings", "release it first")
	r.Pass(rig.LeaseOver)
	id := r.Report(rig.RowAt(0.15))[0]
	rig.WantRefusal(t, r.Update(update), codes.InvalidArgument, "settings", "not future by future")
	r.Withdraw(id)
	r.OK(r.Update(update))
	rig.Want(t, "the first candidate's futures", study.SpanOf(r.Suggest("w", 1).GetCandidates()[0]), study.Span{First: 1, End: 21})
}

func TestPagesOfSeriesStayUnderTheDefaultMessageLimit(t *testing.T) {
	r := rig.New(t, rig.Futures)
	told := []*pb.Observation{rig.BlockAt(0.1, 1, 20_000), rig.BlockAt(0.2, 1, 20_000), rig.BlockAt(0.3, 1, 20_000)}
	r.Report(told...)
	var listed []*pb.Observation
	for req := (&pb.ListObservationsRequest{Study: "s"}); len(listed) < len(told); {
		page, err := r.ListObservations(t.Context(), req)
		r.OK(err)
		rig.Want(t, "that the page fits", proto.Size(page) < 4<<20, true)
		listed, req.PageToken = append(listed, page.GetObservations()...), page.GetNextPageToken()
	}
	rig.Want(t, "that the series come back", slices.EqualFunc(listed, told, func(a, b *pb.Observation) bool {
		return proto.Equal(&pb.Observation{Series: a.GetSeries()}, &pb.Observation{Series: b.GetSeries()})
	}), true)
	page, err := r.ListObservations(t.Context(), &pb.ListObservationsRequest{Study: "s", OmitSeries: true})
	r.OK(err)
	rig.Want(t, "that a page without series has all, and is small", len(page.GetObservations()) == 3 && proto.Size(page) < 1000, true)
}

func TestTheFailedBlocksOfOneCellStopNoSimulatorThatIsYetToWork(t *testing.T) {
	r := rig.New(t, rig.Futures+`, "reference": {"parameters": {"F": 2}}`)
	var failed []*pb.Observation
	for _, c := range r.Suggest("w", 0).GetCandidates() {
		failed = append(failed, &pb.Observation{CandidateId: c.GetId(), Parameters: c.GetParameters(), Failure: "the stock collapsed"})
		reply, err := r.ReportObservations(t.Context(), &pb.ReportObservationsRequest{Study: "s", Worker: "w", MaxFailures: 3, Observations: failed[len(failed)-1:]})
		if r.OK(err); reply.GetCheckSimulator() {
			break
		}
	}
	rig.Want(t, "the failures before the check: the reference's ten blocks, and two more cells", len(failed), 12)
}
