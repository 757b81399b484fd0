package ledger_test

import (
	"testing"

	"google.golang.org/grpc/codes"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/rig"
	"github.com/leadline-opt/leadline/server/internal/store/storetest"
)

// blockOf returns 20 futures at a cell, with a further series rec that has the given years.
func blockOf(f float64, years ...int32) *pb.Observation {
	o := rig.BlockAt(f, 1, 20)
	o.Series = append(o.Series, &pb.Series{Name: "rec", Years: years, Values: o.GetSeries()[0].GetValues()[:20*len(years)]})
	return o
}

func addFormula(r *rig.Rig, formula string) error {
	return r.Update(`"update_mask": "statistics", "settings": {"statistics":
		{"catch": "median(catch[2031:2033])", "risk": "mean(ssb[2031:2033] < Blim)", "rec": "` + formula + `"}}`)
}

func TestABlockWithOtherYearsThanTheFormulasReadIsRefused(t *testing.T) {
	storetest.Each(t, func(t *testing.T, database string) {
		r := rig.Open(t, database).Create(rig.Futures)
		r.OK(addFormula(r, "mean(rec)"))
		first := r.Report(blockOf(0.1, 2030, 2031, 2032))
		for says, years := range map[string][]int32{
			"2030, 2031": {2030, 2031}, "2030 to 2033": {2030, 2031, 2032, 2033}, "2030, 2032": {2030, 2032}, "2000 to 2002": {2000, 2001, 2002},
		} {
			_, err := r.TryReport(blockOf(0.2, years...))
			rig.WantRefusal(t, err, codes.InvalidArgument, "observations[0].series", `"rec" for the years `+says+", where the stored blocks have 2030 to 2032")
		}
		r.Withdraw(first...)
		r.Report(blockOf(0.2, 2000, 2001))
		rig.Want(t, "what is stored", spans(r), "0.2:1+20")
	})
}

func TestAnUpdateMayReadUnevenYearsOnlyIfSomeAreCommon(t *testing.T) {
	r := rig.New(t, rig.Futures)
	r.Report(blockOf(0.1, 2030, 2031), blockOf(0.2, 2031, 2032))
	rig.WantRefusal(t, addFormula(r, "mean(change(rec))"), codes.InvalidArgument, "settings", "too few years in common")
	last := r.Report(blockOf(0.3, 2032, 2033))
	rig.WantRefusal(t, addFormula(r, "mean(rec)"), codes.InvalidArgument, "settings", last[0])
	r.Withdraw(last...)
	r.OK(addFormula(r, "mean(rec)"))
	rig.WantText(t, r.Result().String(), "years_differ")
	r.OK(addFormula(r, "mean(rec[2031])"))
	r.Report(blockOf(0.4, 2029, 2031))
}
