package verdict_test

import (
	"math"
	"strings"
	"testing"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/rig"
)

func TestAVariantWhoseStatisticsAreUndefinedIsNotKnown(t *testing.T) {
	r := rig.New(t, strings.Replace(rig.Futures, rig.Line, rig.WithLabels("rule", `"A", "B"`), 1)+`, "for_each": ["rule"]`)
	r.DriveBlocks(func(c *pb.Candidate) *pb.Observation {
		block := rig.BlockFor(c)
		for i := range block.Series[1].Values {
			if c.GetLabels()["rule"] == "B" {
				block.Series[1].Values[i] = math.NaN()
			}
		}
		return block
	})
	result := r.Result()
	rig.Want(t, "the state", result.GetState(), pb.State_STATE_NOT_KNOWN)
	rig.Want(t, "that it warns", rig.Warns(result, "never_worked"), true)
	rig.WantText(t, result.GetAnswers()[1].GetNotKnown(), "no run of rule = B has given all the statistics")
}
