package study_test

import (
	"fmt"
	"strings"
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/protobuf/proto"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/rig"
)

func TestBadStudiesAreRefusedAndNotStored(t *testing.T) {
	r := rig.Open(t, "")
	long := strings.Repeat("é", 129)
	huge := `{"name": "%s", "min": 1, "max": 1000000, "step": 1}`
	for _, c := range []struct{ fields, field, value string }{
		{rig.Grid, "name", `""`},
		{`"name": "a\nb", ` + rig.Grid, "name", `"a\nb"`},
		{`"name": "` + long + `", ` + rig.Grid, "name", "129"},
		{`"name": "s", ` + rig.Goals, "parameters", "0"},
		{`"name": "s", "parameters": [{"name": "F", "min": 0, "max": 1, "step": -0.5}], ` + rig.Goals, "parameters[0].step", "-0.5"},
		{`"name": "s", "parameters": [{"name": "F", "values": [1], "unit": "` + long + `"}], ` + rig.Goals, "parameters[0].unit", "129"},
		{`"name": "s", "parameters": [` + fmt.Sprintf(huge+","+huge, "a", "b") + `], ` + rig.Goals, "parameters", "10"},
		{`"name": "s", "parameters": [{"name": "F"}], "points": [{"parameters": {"f": 2}}], ` + rig.Goals, `points[0].parameters["f"]`, "2"},
		{`"name": "s", "parameters": [{"name": "F", "values": [1]}]`, "objective.metric", "empty"},
		{`"name": "s", "parameters": [{"name": "F", "values": [1]}], "objective": {"metric": "y", "goal": 7}`, "objective.goal", "7"},
		{`"name": "s", "max_attempts": 101, ` + rig.Grid, "max_attempts", "101"},
		{`"name": "s", "strategy": {"batch_size": -2}, ` + rig.Grid, "strategy.batch_size", "-2"},
	} {
		_, err := r.CreateStudy(t.Context(), &pb.CreateStudyRequest{Study: rig.Parse[pb.Study](t, c.fields)})
		rig.WantRefusal(t, err, codes.InvalidArgument, "study."+c.field, c.value)
	}
	list, err := r.ListStudies(t.Context(), &pb.ListStudiesRequest{})
	r.OK(err)
	rig.Want(t, "the number of studies", len(list.GetStudies()), 0)
}

func TestCreatingTheSameStudyAgainChangesNothing(t *testing.T) {
	const ragged = `"parameters": [{"name": "F"}], ` + rig.Goals + `, "points": [{"parameters": {"F": %d}}, {"parameters": {"F": %d}}]`
	for _, pair := range [][2]string{
		{rig.TwoByTwo, `"parameters": [{"name": "F", "values": [0.5, 0.1]}, {"name": "B", "values": [110000, 170000]}],
			"objective": {"metric": "catch", "goal": "GOAL_MAXIMIZE"}, "constraints": [{"metric": "risk", "max": 0.05}],
			"strategy": {"preset": "PRESET_AUTO", "batch_size": 8, "acquisition": "ACQUISITION_QEI", "tolerance": 0},
			"max_attempts": 3, "metrics": [{"name": "risk"}], "create_time": "2001-01-01T00:00:00Z"`},
		{rig.Grid + `, "strategy": {"preset": "PRESET_CLASSIC", "xi": 0.05}`, rig.Grid + `, "strategy": {"preset": "PRESET_CLASSIC"}`},
		{rig.Line + rig.Noisy, rig.Line + rig.Noisy + `, "strategy": {"acquisition": "ACQUISITION_CKG"}`},
		{rig.Variants + `, "across": {"parameter": "rule"}, "trade_off": {"limits": [0.1]}, "iterations": {"full": 1000}`,
			rig.WithLabels("rule", `"C", "B", "A"`) + `, "across": {"parameter": "rule", "safe": "SAFE_IN_EACH"},
			"trade_off": {"metric": "risk", "limits": [0.1]}, "iterations": {"full": 1000, "min": 50}`},
		{`"parameters": [{"name": "n", "min": 1, "max": 4, "integer": true}], ` + rig.Goals,
			`"parameters": [{"name": "n", "min": 1, "max": 4, "step": 1, "integer": true, "scale": "SCALE_LINEAR"}], ` + rig.Goals},
		{fmt.Sprintf(ragged, 1, 2), fmt.Sprintf(ragged, 2, 1)},
	} {
		r := rig.New(t, pair[0])
		first, err := r.GetStudy(t.Context(), &pb.GetStudyRequest{Study: "s"})
		r.OK(err)
		again, err := r.CreateStudy(t.Context(), &pb.CreateStudyRequest{Study: rig.StudyOf(t, pair[1])})
		if r.OK(err); !proto.Equal(again.GetStudy(), first.GetStudy()) {
			t.Errorf("got %v, want the stored %v", again, first)
		}
	}
}

func TestOtherSettingsUnderOneNameAreRefused(t *testing.T) {
	r := rig.New(t, rig.TwoByTwo)
	for _, c := range []struct{ fields, field, value string }{
		{strings.Replace(rig.TwoByTwo, "0.05", "0.1", 1), "constraints[0].max", `is 0.1, but the study "s" already exists with 0.05`},
		{strings.Replace(rig.TwoByTwo, "170000", "180000", 1), "parameters[1].values[1]", "170000"},
		{strings.Replace(rig.TwoByTwo, "0.05", `0.05, "min": 0`, 1), "constraints[0].min", "is 0, "},
		{rig.TwoByTwo + `, "strategy": {"preset": "PRESET_CLASSIC"}`, "strategy.preset", "PRESET_AUTO"},
		{rig.TwoByTwo + `, "strategy": {"seed": 4}`, "strategy.seed", "4"},
		{rig.TwoByTwo + `, "metrics": [{"name": "catch", "noisy": true}]`, "metrics", "a list of 1"},
		{rig.TwoByTwo + `, "strategy": {"repeatable": true}`, "strategy.repeatable", "true"},
		{rig.TwoByTwo + `, "across": {"parameter": "B"}`, "across.parameter", `"B"`},
	} {
		_, err := r.CreateStudy(t.Context(), &pb.CreateStudyRequest{Study: rig.StudyOf(t, c.fields)})
		rig.WantRefusal(t, err, codes.AlreadyExists, "study."+c.field, c.value)
	}
	_, err := rig.New(t, rig.Line+rig.Noisy).CreateStudy(t.Context(), &pb.CreateStudyRequest{
		Study: rig.StudyOf(t, rig.Line+rig.Noisy+`, "strategy": {"acquisition": "ACQUISITION_QEI"}`),
	})
	rig.WantRefusal(t, err, codes.AlreadyExists, "study.strategy.acquisition", "ACQUISITION_CKG")
}
