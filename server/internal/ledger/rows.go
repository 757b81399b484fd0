package ledger

import (
	"maps"
	"slices"
	"strings"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/refusal"
	"github.com/leadline-opt/leadline/server/internal/study"
)

// spell gives a row's labels the study's case, where that can only mean one label.
func (t *table) spell(row *pb.Observation) {
	row.Labels = maps.Clone(row.GetLabels())
	for _, p := range t.settings.Study.GetParameters() {
		text, given := row.GetLabels()[p.GetName()]
		alike := slices.DeleteFunc(slices.Clone(p.GetLabels()), func(label string) bool { return !strings.EqualFold(label, text) })
		if given && len(alike) == 1 {
			row.Labels[p.GetName()] = alike[0]
		}
	}
}

// checkOneLength refuses a row whose metric "iterations" shows that it is not as long as the other
// runs, in a study that takes all for full ones. A short run could become the answer by luck.
func (t *table) checkOneLength(row *pb.Observation) error {
	n, given := t.lengthOf(row)
	if given && t.length > 0 && n != t.length {
		return refusal.Invalid(`metrics["iterations"]`, `is %v, but other runs have %v, and all would be taken for full ones; `+
			`add "iterations: {full: %v}" to the study, or rename the column if it means something else`, n, t.length, max(n, t.length))
	}
	if given {
		t.length = n
	}
	return nil
}

func (t *table) lengthOf(o *pb.Observation) (float64, bool) {
	n, given := o.GetMetrics()["iterations"]
	return n, given && !study.Withdrawn(o) && t.settings.FullLength() == 0 && !slices.Contains(t.settings.SearchedMetrics(), "iterations")
}

// complete gives a stored observation the further metrics of a row that repeats it, if the two agree
// in all else. It says whether there were any to give.
func (r *recorder) complete(known, row *pb.Observation) (bool, error) {
	var added []string
	for _, name := range slices.Sorted(maps.Keys(row.GetMetrics())) {
		stored, has := known.GetMetrics()[name]
		if !has {
			added = append(added, name)
		} else if !core.Agree(stored, row.GetMetrics()[name]) {
			r.remark(remarkDiffers, "repeats %s, but has %s = %v in place of %v; nothing of it is stored, so to correct that run, withdraw it first",
				r.table.nameOf(known), refusal.Quote(name), row.GetMetrics()[name], stored)
			return false, nil
		}
	}
	if added == nil {
		return false, nil
	}
	if err := refusal.CheckCount("metrics", len(known.GetMetrics())+len(added), study.MaxMetrics); err != nil {
		return false, err
	}
	for _, name := range added {
		known.Metrics[name] = row.GetMetrics()[name]
		if standardError, given := row.GetStandardErrors()[name]; given {
			if known.StandardErrors == nil {
				known.StandardErrors = map[string]float64{}
			}
			known.StandardErrors[name] = standardError
		}
	}
	r.remark(remarkCompleted, "adds %s to %s", strings.Join(added, ", "), r.table.nameOf(known))
	r.Changed = true
	return true, r.SaveObservation(r.Study, known)
}
