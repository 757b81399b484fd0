package ledger_test

import (
	"slices"
	"testing"

	"google.golang.org/grpc/codes"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/rig"
)

const (
	rateAndRule = rig.Goals + `, "parameters": [{"name": "F", "values": [0.1, 0.2, 0.3]}, {"name": "rule", "labels": ["A", "B"]}`
	trigger     = `, {"name": "trigger", "values": [1, 2]`
	onlyForB    = `, "only_for": {"parameter": "rule", "labels": ["B"]}`
)

func update(r *rig.Rig, fields string) error { return r.Update(`"settings": {` + fields + `}`) }

func runOf(rule string, parameters rig.Numbers) *pb.Observation {
	return &pb.Observation{Parameters: parameters, Labels: rig.Labels{"rule": rule}, Metrics: rig.Numbers{"catch": parameters["F"], "risk": 0}}
}

func TestAParameterIsAbsentOutsideItsVariants(t *testing.T) {
	r := rig.New(t, rateAndRule+trigger+onlyForB+`}]`)
	r.Report(runOf("A", rig.Numbers{"F": 0.1}), runOf("A", rig.Numbers{"F": 0.2, "trigger": 99}))
	_, err := r.TryReport(runOf("B", rig.Numbers{"F": 0.1}))
	rig.WantRefusal(t, err, codes.InvalidArgument, `observations[0].parameters["trigger"]`, "missing")
	r.Drive(rig.Stock)
	rig.Want(t, "cells", r.Result().GetCellCount(), 3+6)
	for _, o := range r.Observations() {
		if _, has := o.GetParameters()["trigger"]; has != (o.GetLabels()["rule"] == "B") {
			t.Errorf("stored %v", o)
		}
	}
}

func TestAnUpdateAsksOnlyForTheValuesThatEarlierRunsHad(t *testing.T) {
	r := rig.New(t, rateAndRule+`]`)
	r.Report(runOf("A", rig.Numbers{"F": 0.1}))
	r.OK(update(r, rateAndRule+trigger+onlyForB+`}]`))
	rig.WantRefusal(t, update(r, rateAndRule+trigger+`}]`), codes.InvalidArgument, `earlier.parameters["trigger"]`, "missing")

	r = rig.New(t, rateAndRule+trigger+`}]`)
	r.Report(runOf("A", rig.Numbers{"F": 0.3, "trigger": 1}), runOf("A", rig.Numbers{"F": 0.3, "trigger": 2}))
	r.OK(update(r, rateAndRule+trigger+onlyForB+`}]`))
	if best := r.Result().GetBest(); best.GetObservationCount() != 2 || len(best.GetParameters()) != 1 {
		t.Errorf("two runs that differ in an absent parameter gave %v", best)
	}
}

func TestWithdrawingByFilters(t *testing.T) {
	r := rig.New(t, rateAndRule+trigger+onlyForB+`}]`)
	ids := r.Report(runOf("A", rig.Numbers{"F": 0.1}), runOf("A", rig.Numbers{"F": 0.2}), runOf("A", rig.Numbers{"F": 0.3}),
		runOf("B", rig.Numbers{"F": 0.1, "trigger": 1}), runOf("B", rig.Numbers{"F": 0.2, "trigger": 2}), runOf("B", rig.Numbers{"F": 0.3, "trigger": 2}))
	withdraw := func(among []string, where ...string) (taken []string, err error) {
		reply, err := r.WithdrawObservations(t.Context(), &pb.WithdrawObservationsRequest{Study: "s", ObservationIds: among, Where: where})
		for _, o := range reply.GetObservations() {
			taken = append(taken, o.GetId())
		}
		return taken, err
	}
	for _, bad := range []string{"", "rule", "Rule=A", "rule=C", "rule=", "rule>A", "F=high", "catch>0"} {
		_, err := withdraw(nil, "F=0.1", bad)
		rig.WantRefusal(t, err, codes.InvalidArgument, "where[1]", bad)
	}
	for _, c := range []struct{ among, where, want []string }{
		{nil, []string{"trigger != 2"}, ids[3:4]},
		{nil, []string{"rule=A", "F=0.1", "F==0.2"}, ids[:2]},
		{ids[4:5], []string{"F>=0.2"}, ids[4:5]},
		{nil, []string{"F>0.2", "rule!=A"}, ids[5:]},
		{nil, []string{"F<0.3"}, nil},
	} {
		if taken, err := withdraw(c.among, c.where...); err != nil || !slices.Equal(taken, c.want) {
			t.Errorf("%q took %v, with the error %v; want %v", c.where, taken, err, c.want)
		}
	}
}

func TestLabelsThatATableCannotTellApartAreRefused(t *testing.T) {
	r := rig.New(t, rateAndRule+`]`)
	for _, labels := range []string{`"A", "A "`, `"a b", "a\u00a0b"`, `"\u00e9", "e\u0301"`} {
		fields := rig.Goals + `, "parameters": [{"name": "F", "values": [1]}, {"name": "rule", "labels": [` + labels + `]}]`
		rig.WantRefusal(t, update(r, fields), codes.InvalidArgument, "settings.parameters[1].labels[1]", "cannot tell")
		asked := rig.StudyOf(t, fields)
		asked.Name = "new"
		_, err := r.CreateStudy(t.Context(), &pb.CreateStudyRequest{Study: asked})
		rig.WantRefusal(t, err, codes.InvalidArgument, "study.parameters[1].labels[1]", "cannot tell")
	}
}
