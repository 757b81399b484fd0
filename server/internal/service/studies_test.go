package service

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/protobuf/proto"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/store/storetest"
)

func TestBadStudiesAreRefusedAndNotStored(t *testing.T) {
	r := openRig(t, "")
	long := strings.Repeat("é", 129)
	huge := `{"name": "%s", "min": 1, "max": 1000000, "step": 1}`
	for _, c := range []struct{ fields, field, value string }{
		{grid, "name", `""`},
		{`"name": "a\nb", ` + grid, "name", `"a\nb"`},
		{`"name": "` + long + `", ` + grid, "name", "129"},
		{`"name": "s", ` + goals, "parameters", "0"},
		{`"name": "s", "parameters": [{"name": "F", "min": 0, "max": 1, "step": -0.5}], ` + goals, "parameters[0].step", "-0.5"},
		{`"name": "s", "parameters": [{"name": "F", "values": [1], "unit": "` + long + `"}], ` + goals, "parameters[0].unit", "129"},
		{`"name": "s", "parameters": [` + fmt.Sprintf(huge+","+huge, "a", "b") + `], ` + goals, "parameters", "10"},
		{`"name": "s", "parameters": [{"name": "F"}], "points": [{"parameters": {"f": 2}}], ` + goals, `points[0].parameters["f"]`, "2"},
		{`"name": "s", "parameters": [{"name": "F", "values": [1]}]`, "objective.metric", `""`},
		{`"name": "s", "parameters": [{"name": "F", "values": [1]}], "objective": {"metric": "y", "goal": 7}`, "objective.goal", "7"},
		{`"name": "s", "max_attempts": 101, ` + grid, "max_attempts", "101"},
		{`"name": "s", "strategy": {"batch_size": -2}, ` + grid, "strategy.batch_size", "-2"},
	} {
		_, err := r.CreateStudy(t.Context(), &pb.CreateStudyRequest{Study: parse[pb.Study](t, c.fields)})
		wantRefusal(t, err, codes.InvalidArgument, "study."+c.field, c.value)
	}
	list, err := r.ListStudies(t.Context(), &pb.ListStudiesRequest{})
	r.ok(err)
	want(t, "the number of studies", len(list.GetStudies()), 0)
	want(t, "the size of the cache", len(r.cache.entries), 0)
}

const noisy = `, "metrics": [{"name": "catch", "noisy": true}]`

func TestCreatingTheSameStudyAgainChangesNothing(t *testing.T) {
	const ragged = `"parameters": [{"name": "F"}], ` + goals + `, "points": [{"parameters": {"F": %d}}, {"parameters": {"F": %d}}]`
	for _, pair := range [][2]string{
		{twoByTwo, `"parameters": [{"name": "F", "values": [0.5, 0.1]}, {"name": "B", "values": [110000, 170000]}],
			"objective": {"metric": "catch", "goal": "GOAL_MAXIMIZE"}, "constraints": [{"metric": "risk", "max": 0.05}],
			"strategy": {"preset": "PRESET_AUTO", "batch_size": 8, "acquisition": "ACQUISITION_QEI", "tolerance": 0},
			"max_attempts": 3, "metrics": [{"name": "risk"}], "create_time": "2001-01-01T00:00:00Z"`},
		{grid + `, "strategy": {"preset": "PRESET_CLASSIC", "xi": 0.05}`, grid + `, "strategy": {"preset": "PRESET_CLASSIC"}`},
		{line + noisy, line + noisy + `, "strategy": {"acquisition": "ACQUISITION_CKG"}`},
		{variants + `, "across": {"parameter": "rule"}, "trade_off": {"limits": [0.1]}, "iterations": {"full": 1000}`,
			withLabels("rule", `"C", "B", "A"`) + `, "across": {"parameter": "rule", "safe": "SAFE_IN_EACH"},
			"trade_off": {"metric": "risk", "limits": [0.1]}, "iterations": {"full": 1000, "min": 50}`},
		{`"parameters": [{"name": "n", "min": 1, "max": 4, "integer": true}], ` + goals,
			`"parameters": [{"name": "n", "min": 1, "max": 4, "step": 1, "integer": true, "scale": "SCALE_LINEAR"}], ` + goals},
		{fmt.Sprintf(ragged, 1, 2), fmt.Sprintf(ragged, 2, 1)},
	} {
		r := newRig(t, pair[0])
		first, err := r.GetStudy(t.Context(), &pb.GetStudyRequest{Study: "s"})
		r.ok(err)
		again, err := r.CreateStudy(t.Context(), &pb.CreateStudyRequest{Study: studyOf(t, pair[1])})
		if r.ok(err); !proto.Equal(again.GetStudy(), first.GetStudy()) {
			t.Errorf("got %v, want the stored %v", again, first)
		}
	}
}

func TestOtherSettingsUnderOneNameAreRefused(t *testing.T) {
	r := newRig(t, twoByTwo)
	for _, c := range []struct{ fields, field, value string }{
		{strings.Replace(twoByTwo, "0.05", "0.1", 1), "constraints[0].max", `is 0.1, but the study "s" already exists with 0.05`},
		{strings.Replace(twoByTwo, "170000", "180000", 1), "parameters[1].values[1]", "170000"},
		{strings.Replace(twoByTwo, "0.05", `0.05, "min": 0`, 1), "constraints[0].min", "is 0, "},
		{twoByTwo + `, "strategy": {"preset": "PRESET_CLASSIC"}`, "strategy.preset", "PRESET_AUTO"},
		{twoByTwo + `, "strategy": {"seed": 4}`, "strategy.seed", "4"},
		{twoByTwo + `, "metrics": [{"name": "catch", "noisy": true}]`, "metrics", "a list of 1"},
		{twoByTwo + `, "strategy": {"repeatable": true}`, "strategy.repeatable", "true"},
		{twoByTwo + `, "across": {"parameter": "B"}`, "across.parameter", `"B"`},
	} {
		_, err := r.CreateStudy(t.Context(), &pb.CreateStudyRequest{Study: studyOf(t, c.fields)})
		wantRefusal(t, err, codes.AlreadyExists, "study."+c.field, c.value)
	}
	_, err := newRig(t, line+noisy).CreateStudy(t.Context(), &pb.CreateStudyRequest{
		Study: studyOf(t, line+noisy+`, "strategy": {"acquisition": "ACQUISITION_QEI"}`),
	})
	wantRefusal(t, err, codes.AlreadyExists, "study.strategy.acquisition", "ACQUISITION_CKG")
}

func TestStudiesAreListedByNameInPages(t *testing.T) {
	r := openRig(t, "")
	var names, listed []string
	for i := range maxCachedStudies + 6 {
		study := studyOf(t, twoByTwo)
		study.Name = fmt.Sprint("s", 999-i)
		_, err := r.CreateStudy(t.Context(), &pb.CreateStudyRequest{Study: study})
		r.ok(err)
		names = slices.Insert(names, 0, study.Name)
	}
	for req := (&pb.ListStudiesRequest{PageSize: 35}); ; {
		page, err := r.ListStudies(t.Context(), req)
		r.ok(err)
		want(t, "the page's size", len(page.GetStudies()), 35)
		for _, study := range page.GetStudies() {
			listed = append(listed, study.GetName())
		}
		if req.PageToken = page.GetNextPageToken(); req.PageToken == "" {
			break
		}
	}
	want(t, "the list", fmt.Sprint(listed), fmt.Sprint(names))
	want(t, "the size of the cache", len(r.cache.entries), maxCachedStudies)
	_, err := r.ListStudies(t.Context(), &pb.ListStudiesRequest{PageToken: "AA"})
	wantRefusal(t, err, codes.InvalidArgument, "page_token", "AA")
}

func TestARetriedDeletionSparesALaterStudy(t *testing.T) {
	storetest.Each(t, func(t *testing.T, database string) {
		r := openRig(t, database).create(twoByTwo)
		old := r.suggest("w", 1).GetCandidates()[0]
		remove := func(id string) error {
			_, err := r.DeleteStudy(t.Context(), &pb.DeleteStudyRequest{Study: "s", RequestId: id})
			return err
		}
		r.ok(remove("first"))
		r.ok(remove("first"))
		wantRefusal(t, remove(""), codes.NotFound, "study", `"s"`)
		r.create(twoByTwo).ok(remove("second"))
		r.create(grid).ok(remove("first"))
		want(t, "cell_count", r.result().GetCellCount(), 110)

		// One time in 65,536 the two studies give their first candidates the same id.
		if r.suggest("w", 1).GetCandidates()[0].GetId() != old.GetId() {
			_, err := r.tryReport(resultFor(old))
			wantRefusal(t, err, codes.NotFound, "observations[0].candidate_id", old.GetId())
		}
	})
}

func TestUpdateKeepsObservationsAndReopens(t *testing.T) {
	r := newRig(t, grid)
	before := r.finish()
	r.ok(r.update(`"settings": {"constraints": [{"metric": "risk", "max": 0.2}], "description": "ignored"}, "update_mask": "constraints"`))
	want(t, "observation_count", r.result().GetObservationCount(), before.GetObservationCount())
	want(t, "F under the wider limit", r.finish().GetBest().GetParameters()["F"], 1)

	r.ok(r.update(`"settings": {` + strings.Replace(grid, `"step": 0.1`, `"step": 0.05`, 1) + `, "strategy": {"seed": 2}}`))
	r.ok(r.update(`"settings": {"strategy": {"budget": 1}}, "update_mask": "strategy.budget"`))
	stored, err := r.GetStudy(t.Context(), &pb.GetStudyRequest{Study: "s"})
	r.ok(err)
	if s := stored.GetStudy(); !proto.Equal(s.GetStrategy(), &pb.Strategy{Seed: 2, Budget: 1}) || s.GetDescription() != "" || s.GetCreateTime() == nil {
		t.Errorf("stored: %v", s)
	}
	want(t, "cell_count", r.result().GetCellCount(), 19*11)

	// Results name their cells, so the order of the parameters is free to change.
	r.ok(r.update(`"update_mask": "parameters", "settings": {"parameters": [
		{"name": "B", "min": 110000, "max": 210000, "step": 10000}, {"name": "F", "min": 0.1, "max": 1, "step": 0.1}]}`))
	want(t, "B", r.result().GetBest().GetParameters()["B"], 170000)
}

func TestUpdatesThatWouldLoseSomethingAreRefused(t *testing.T) {
	r := newRig(t, twoByTwo+`, "max_attempts": 1`)
	id := r.report(resultAt(0.1, 110000))[0]
	r.suggest("w", 3)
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
		wantRefusal(t, r.update(c.fields), codes.InvalidArgument, c.field, c.value)
	}
	want(t, "cell_count", r.result().GetCellCount(), 4)

	// Cells that were set aside may leave the space, and more attempts do not bring them back.
	r.pass(leaseOver)
	r.ok(r.update(fmt.Sprintf(onlyF, 0.1)))
	r.ok(r.update(`"update_mask": "maxAttempts", "settings": {"max_attempts": 2}`))
	want(t, "the candidates queued again", len(r.suggest("w", 4).GetCandidates()), 1)

	r.withdraw(id)
	wantRefusal(t, r.update(withoutB), codes.InvalidArgument, "settings", "pending candidate")
}
