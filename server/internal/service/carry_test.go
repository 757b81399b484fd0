package service

import (
	"strings"
	"testing"

	"google.golang.org/grpc/codes"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/store/storetest"
)

func TestANarrowedRangeKeepsEveryRun(t *testing.T) {
	r := newRig(t, line)
	ran := len(r.drive(stock))
	r.ok(r.update(`"settings": {` + strings.Replace(line, `"max": 1,`, `"max": 0.4,`, 1) + `}`))
	ran += len(r.drive(stock))
	result := r.result()
	r.wantCell("the best", result.GetBest(), 0.4, nil)
	want(t, "observation_count", int(result.GetObservationCount()), ran)
	want(t, "that it warns of the edge", warns(result, "edge_of_range"), true)
	r.ok(r.update(`"settings": {` + line + `}`))
	r.wantCell("the best of the whole range", r.result().GetBest(), 0.5, nil)
	want(t, "the runs off the grid", count(r.observations(), (*pb.Observation).GetOffGrid), 0)
}

func TestACandidateOffTheGridIsNotAwaitedButItsResultIsKept(t *testing.T) {
	r := newRig(t, variants)
	batch := r.suggest("w", 0).GetCandidates()
	r.ok(r.update(`"settings": {"parameters": [{"name": "rule", "labels": ["A"]}, {"name": "F", "values": [0.123]}], ` + goals + `}`))
	want(t, "pending_count", r.result().GetPendingCount(), 0)
	r.pass(leaseOver)
	want(t, "the cells handed out", len(r.suggest("w", 0).GetCandidates()), 1)
	for _, c := range batch {
		r.report(outcomeOf(c, stock))
	}
	r.ok(r.update(`"settings": {` + variants + `}`))
	want(t, "observation_count", int(r.result().GetObservationCount()), len(batch))
}

func TestAParameterIsAddedWithTheValueThatItHad(t *testing.T) {
	storetest.Each(t, func(t *testing.T, database string) {
		r := openRig(t, database).create(line)
		r.report(rowAt(0.5))
		running := r.suggest("w", 1).GetCandidates()[0]
		add := func(earlier string) error {
			return r.update(`"settings": {` + grid + `}, "earlier": {` + earlier + `}`)
		}
		wantRefusal(t, add(""), codes.InvalidArgument, `earlier.parameters["B"]`, "which value")
		wantRefusal(t, add(`"parameters": {"b": 1}`), codes.InvalidArgument, `earlier.parameters["b"]`, "no such parameter")
		wantRefusal(t, add(`"parameters": {"B": "NaN"}`), codes.InvalidArgument, `earlier.parameters["B"]`, "NaN")
		wantRefusal(t, add(`"labels": {"B": "x"}`), codes.InvalidArgument, `earlier.labels["B"]`, "number")
		r.ok(add(`"parameters": {"B": 150000}`))
		r.ok(add(`"parameters": {"B": 150000}`))
		wantRefusal(t, add(`"parameters": {"B": 160000}`), codes.InvalidArgument, `earlier.parameters["B"]`, "already")
		want(t, "B of the best", r.result().GetBest().GetParameters()["B"], 150000)

		r.report(&pb.Observation{CandidateId: running.GetId(), Parameters: running.GetParameters(), Metrics: stock(running)})
		want(t, "B of a run that was under way", r.observations()[1].GetParameters()["B"], 150000)
	})
}

func TestLabelsAreAddedAndReorderedButNotLost(t *testing.T) {
	r := newRig(t, line)
	c := r.suggest("w", 1).GetCandidates()[0]
	set := func(list string) error {
		return r.update(`"earlier": {"labels": {"rule": "A"}}, "settings": {` + withLabels("rule", list) + `}`)
	}
	wantRefusal(t, set(`"A"`), codes.InvalidArgument, "settings", c.GetId())
	id := r.report(outcomeOf(c, stock))[0]
	wantRefusal(t, set(`"a"`), codes.InvalidArgument, `earlier.labels["rule"]`, `"a"`)
	r.ok(set(`"A"`))
	r.drive(stock)
	r.ok(set(`"B", "A"`))
	r.wantCell("the best so far", r.result().GetBest(), 0.5, labels{"rule": "A"})
	r.drive(stock)
	r.wantCell("the best", r.result().GetBest(), 0.5, labels{"rule": "B"})
	wantRefusal(t, r.update(`"settings": {`+withLabels("rule", `"B"`)+`}`), codes.InvalidArgument, "settings", id)
}
