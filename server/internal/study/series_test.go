package study_test

import (
	"fmt"
	"strings"
	"testing"

	"google.golang.org/grpc/codes"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/rig"
	"github.com/leadline-opt/leadline/server/internal/study"
)

func TestSpans(t *testing.T) {
	rest := study.Span{First: 1, End: 101}.Without([]study.Span{{First: 90, End: 120}, {First: 11, End: 30}, {First: 15, End: 18}, {First: 200, End: 300}, {First: 31, End: 40}})
	rig.Want(t, "what is left", fmt.Sprint(rest), "[futures 1 to 10 future 30 futures 40 to 89]")
}

func TestJoinedBlocksAreMissingWhatTheyLack(t *testing.T) {
	joined := study.Join([]study.Block{
		{Span: study.Span{First: 3, End: 4}, Series: []*pb.Series{{Name: "ssb", Years: []int32{2, 3}, Values: []float64{5, 6}}, {Name: "Blim", Values: []float64{9}}}},
		{Span: study.Span{First: 1, End: 3}, Series: []*pb.Series{{Name: "ssb", Years: []int32{1, 2}, Values: []float64{1, 2, 3, 4}}}},
	})
	rig.Want(t, "the series", fmt.Sprint(study.CoreSeries(joined)), "[{ssb [1 2 3] [1 2 NaN 3 4 NaN NaN 5 6]} {Blim [] [NaN NaN 9]}]")
}

func TestBadStatisticsAreRefusedByField(t *testing.T) {
	const good = `"catch": "mean(catch)", "risk": "mean(ssb < 1)"`
	for fields, bad := range map[string][2]string{
		`"statistics": {` + good + `}`:                                            {"iterations.full", "missing"},
		`"statistics": {` + good + `}, "iterations": {"full": 100001}`:            {"iterations.full", "100000"},
		`"statistics": {` + good + `, "iav": "mean("}, "iterations": {"full": 9}`: {`statistics["iav"]`, "is wrong"},
		`"statistics": {` + good + `, "a\n": "1"}, "iterations": {"full": 9}`:     {"statistics key", "control"},
		`"iterations": {"full": 100, "block": 10}`:                                {"iterations.block", "no statistics"},
	} {
		_, err := rig.Open(t, "").CreateStudy(t.Context(), &pb.CreateStudyRequest{Study: rig.StudyOf(t, rig.Line+", "+fields)})
		rig.WantRefusal(t, err, codes.InvalidArgument, "study."+bad[0], bad[1])
	}
}

func TestAnotherFormulaUnderOneNameIsNamed(t *testing.T) {
	r := rig.New(t, rig.Futures)
	r.Create(strings.Replace(rig.Futures, "< Blim", "<   Blim", 1))
	_, err := r.CreateStudy(t.Context(), &pb.CreateStudyRequest{Study: rig.StudyOf(t, strings.Replace(rig.Futures, "< Blim", "< 5", 1))})
	rig.WantRefusal(t, err, codes.AlreadyExists, `study.statistics["risk"]`, "< 5")
}
