package ledger_test

import (
	"strings"
	"testing"

	"google.golang.org/grpc/codes"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/rig"
	"github.com/leadline-opt/leadline/server/internal/store/storetest"
)

func TestANarrowedRangeKeepsEveryRun(t *testing.T) {
	r := rig.New(t, rig.Line)
	ran := len(r.Drive(rig.Stock))
	r.OK(r.Update(`"settings": {` + strings.Replace(rig.Line, `"max": 1,`, `"max": 0.4,`, 1) + `}`))
	ran += len(r.Drive(rig.Stock))
	result := r.Result()
	r.WantCell("the best", result.GetBest(), 0.4, nil)
	rig.Want(t, "observation_count", int(result.GetObservationCount()), ran)
	rig.Want(t, "that it warns of the edge", rig.Warns(result, "edge_of_range"), true)
	r.OK(r.Update(`"settings": {` + rig.Line + `}`))
	r.WantCell("the best of the whole range", r.Result().GetBest(), 0.5, nil)
	rig.Want(t, "the runs off the grid", rig.Count(r.Observations(), (*pb.Observation).GetOffGrid), 0)
}

func TestACandidateOffTheGridIsNotAwaitedButItsResultIsKept(t *testing.T) {
	r := rig.New(t, rig.Variants)
	batch := r.Suggest("w", 0).GetCandidates()
	r.OK(r.Update(`"settings": {"parameters": [{"name": "rule", "labels": ["A"]}, {"name": "F", "values": [0.123]}], ` + rig.Goals + `}`))
	rig.Want(t, "pending_count", r.Result().GetPendingCount(), 0)
	r.Pass(rig.LeaseOver)
	rig.Want(t, "the cells handed out", len(r.Suggest("w", 0).GetCandidates()), 1)
	for _, c := range batch {
		r.Report(rig.OutcomeOf(c, rig.Stock))
	}
	r.OK(r.Update(`"settings": {` + rig.Variants + `}`))
	rig.Want(t, "observation_count", int(r.Result().GetObservationCount()), len(batch))
}

func TestAParameterIsAddedWithTheValueThatItHad(t *testing.T) {
	storetest.Each(t, func(t *testing.T, database string) {
		r := rig.Open(t, database).Create(rig.Line)
		r.Report(rig.RowAt(0.5))
		running := r.Suggest("w", 1).GetCandidates()[0]
		add := func(earlier string) error {
			return r.Update(`"settings": {` + rig.Grid + `}, "earlier": {` + earlier + `}`)
		}
		rig.WantRefusal(t, add(""), codes.InvalidArgument, `earlier.parameters["B"]`, "which value")
		rig.WantRefusal(t, add(`"parameters": {"b": 1}`), codes.InvalidArgument, `earlier.parameters["b"]`, "no such parameter")
		rig.WantRefusal(t, add(`"parameters": {"B": "NaN"}`), codes.InvalidArgument, `earlier.parameters["B"]`, "NaN")
		rig.WantRefusal(t, add(`"labels": {"B": "x"}`), codes.InvalidArgument, `earlier.labels["B"]`, "number")
		r.OK(add(`"parameters": {"B": 150000}`))
		r.OK(add(`"parameters": {"B": 150000}`))
		rig.WantRefusal(t, add(`"parameters": {"B": 160000}`), codes.InvalidArgument, `earlier.parameters["B"]`, "already")
		rig.Want(t, "B of the best", r.Result().GetBest().GetParameters()["B"], 150000)

		r.Report(&pb.Observation{CandidateId: running.GetId(), Parameters: running.GetParameters(), Metrics: rig.Stock(running)})
		rig.Want(t, "B of a run that was under way", r.Observations()[1].GetParameters()["B"], 150000)
	})
}

func TestLabelsAreAddedAndReorderedButNotLost(t *testing.T) {
	r := rig.New(t, rig.Line)
	c := r.Suggest("w", 1).GetCandidates()[0]
	set := func(list string) error {
		return r.Update(`"earlier": {"labels": {"rule": "A"}}, "settings": {` + rig.WithLabels("rule", list) + `}`)
	}
	rig.WantRefusal(t, set(`"A"`), codes.InvalidArgument, "settings", c.GetId())
	id := r.Report(rig.OutcomeOf(c, rig.Stock))[0]
	rig.WantRefusal(t, set(`"a"`), codes.InvalidArgument, `earlier.labels["rule"]`, `"a"`)
	r.OK(set(`"A"`))
	r.Drive(rig.Stock)
	r.OK(set(`"B", "A"`))
	r.WantCell("the best so far", r.Result().GetBest(), 0.5, rig.Labels{"rule": "A"})
	r.Drive(rig.Stock)
	r.WantCell("the best", r.Result().GetBest(), 0.5, rig.Labels{"rule": "B"})
	rig.WantRefusal(t, r.Update(`"settings": {`+rig.WithLabels("rule", `"B"`)+`}`), codes.InvalidArgument, "settings", id)
}
