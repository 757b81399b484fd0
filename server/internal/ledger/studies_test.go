package ledger_test

import (
	"fmt"
	"strings"
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/protobuf/proto"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/rig"
	"github.com/leadline-opt/leadline/server/internal/store/storetest"
)

func TestARetriedDeletionSparesALaterStudy(t *testing.T) {
	storetest.Each(t, func(t *testing.T, database string) {
		r := rig.Open(t, database).Create(rig.TwoByTwo)
		old := r.Suggest("w", 1).GetCandidates()[0]
		remove := func(id string) error {
			_, err := r.DeleteStudy(t.Context(), &pb.DeleteStudyRequest{Study: "s", RequestId: id})
			return err
		}
		r.OK(remove("first"))
		r.OK(remove("first"))
		rig.WantRefusal(t, remove(""), codes.NotFound, "study", `"s"`)
		r.Create(rig.TwoByTwo).OK(remove("second"))
		r.Create(rig.Grid).OK(remove("first"))
		rig.Want(t, "cell_count", r.Result().GetCellCount(), 110)

		// One time in 65,536 the two studies give their first candidates the same id.
		if r.Suggest("w", 1).GetCandidates()[0].GetId() != old.GetId() {
			_, err := r.TryReport(rig.ResultFor(old))
			rig.WantRefusal(t, err, codes.NotFound, "observations[0].candidate_id", old.GetId())
		}
	})
}

func TestUpdateKeepsObservationsAndReopens(t *testing.T) {
	r := rig.New(t, rig.Grid)
	before := r.Finish()
	r.OK(r.Update(`"settings": {"constraints": [{"metric": "risk", "max": 0.2}], "description": "ignored"}, "update_mask": "constraints"`))
	rig.Want(t, "observation_count", r.Result().GetObservationCount(), before.GetObservationCount())
	rig.Want(t, "F under the wider limit", r.Finish().GetBest().GetParameters()["F"], 1)

	r.OK(r.Update(`"settings": {` + strings.Replace(rig.Grid, `"step": 0.1`, `"step": 0.05`, 1) + `, "strategy": {"seed": 2}}`))
	r.OK(r.Update(`"settings": {"strategy": {"budget": 1}}, "update_mask": "strategy.budget"`))
	stored, err := r.GetStudy(t.Context(), &pb.GetStudyRequest{Study: "s"})
	r.OK(err)
	if s := stored.GetStudy(); !proto.Equal(s.GetStrategy(), &pb.Strategy{Seed: 2, Budget: 1}) || s.GetDescription() != "" || s.GetCreateTime() == nil {
		t.Errorf("stored: %v", s)
	}
	rig.Want(t, "cell_count", r.Result().GetCellCount(), 19*11)

	// Results name their cells, so the order of the parameters is free to change.
	r.OK(r.Update(`"update_mask": "parameters", "settings": {"parameters": [
		{"name": "B", "min": 110000, "max": 210000, "step": 10000}, {"name": "F", "min": 0.1, "max": 1, "step": 0.1}]}`))
	rig.Want(t, "B", r.Result().GetBest().GetParameters()["B"], 170000)
}

func TestUpdatesThatWouldLoseSomethingAreRefused(t *testing.T) {
	r := rig.New(t, rig.TwoByTwo+`, "max_attempts": 1`)
	id := r.Report(rig.ResultAt(0.1, 110000))[0]
	r.Suggest("w", 3)
	const withoutB = `"update_mask": "parameters", "settings": {"parameters": [{"name": "F", "values": [0.1, 0.5]}]}`
	const onlyF = `"update_mask": "parameters", "settings": {"parameters": [{"name": "F", "values": [%v]}, {"name": "B", "values": [110000, 170000]}]}`
	for _, c := range []struct{ fields, field, value string }{
		{withoutB, "settings", id},
		{`"update_mask": "objective.metric", "settings": {"objective": {"metric": "profit"}}`, "settings", `metrics["profit"]`},
		{`"update_mask": "strategy.budget", "settings": {"strategy": {"budget": -1}}`, "settings.strategy.budget", "-1"},
		{`"update_mask": "strategy.buget"`, "update_mask.paths[0]", "strategy.buget"},
		{`"update_mask": "constraints.max"`, "update_mask.paths[0]", "constraints.max"},
		{`"settings": {"name": "t"}`, "settings.name", `"t"`},
		{`"request_id": "r"`, "settings", "missing"},
	} {
		rig.WantRefusal(t, r.Update(c.fields), codes.InvalidArgument, c.field, c.value)
	}
	rig.Want(t, "cell_count", r.Result().GetCellCount(), 4)

	// Cells that were set aside may leave the space, and more attempts do not bring them back.
	r.Pass(rig.LeaseOver)
	r.OK(r.Update(fmt.Sprintf(onlyF, 0.1)))
	r.OK(r.Update(`"update_mask": "maxAttempts", "settings": {"max_attempts": 2}`))
	rig.Want(t, "the candidates queued again", len(r.Suggest("w", 4).GetCandidates()), 1)

	r.Withdraw(id)
	rig.WantRefusal(t, r.Update(withoutB), codes.InvalidArgument, "settings", "pending candidate")
}
