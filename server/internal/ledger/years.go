package ledger

import (
	"errors"
	"maps"
	"slices"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/refusal"
	"github.com/leadline-opt/leadline/server/internal/store"
	"github.com/leadline-opt/leadline/server/internal/study"
)

// A formula that names no years reads those that all blocks have. So one block that ends early would
// cut those years from every cell, and one with quite other years would leave nothing to read.

// checkYears refuses a block of which the formulas would read other years than of the study's oldest.
func (b *blockReport) checkYears() (err error) {
	if b.oldest == nil {
		if b.oldest, err = b.oldestBlock(); b.oldest == nil {
			return err
		}
	}
	shape, err := b.Shape(b.Study, b.oldest.GetId())
	if err != nil {
		return err
	}
	err = b.Settings.Search.CheckYears(study.CoreSeries(b.Series), study.CoreSeries(shape))
	if e, differ := errors.AsType[*core.FieldError](err); differ {
		return refusal.Invalid(e.Field, "%s, as in the observation %s; give every block the same years, also after a collapse, "+
			"or name the years in the formulas, or withdraw the stored blocks", e.Reason, b.oldest.GetId())
	}
	return err
}

// oldestBlock returns the first observation that has series and is not withdrawn, or nil.
func (t *Transaction) oldestBlock() (*pb.Observation, error) {
	const page = 32
	for after := int64(0); ; after += page {
		some, err := store.All(t.SomeObservations(t.Study, after, page))
		if i := slices.IndexFunc(some, study.HasMetrics); i >= 0 {
			return some[i], err
		} else if len(some) < page {
			return nil, err
		}
	}
}

// checkCommonYears refuses formulas that fit each stored block, but not the years that they all have.
func (c migration) checkCommonYears(observations []*pb.Observation) error {
	if !c.Settings.ByFuture() || maps.Equal(c.before.Study.GetStatistics(), c.Settings.Study.GetStatistics()) {
		return nil
	}
	var common []*pb.Series
	for _, o := range observations {
		if !study.HasMetrics(o) {
			continue
		}
		shape, err := c.Shape(c.Study, o.GetId())
		if err != nil {
			return err
		}
		narrowed := false
		for _, series := range shape {
			had := study.Find(common, series.GetName())
			switch {
			case !c.Settings.Uses(series.GetName()):
			case had == nil:
				common = append(common, series)
			case len(had.GetYears()) == 0:
				had.Years = series.GetYears()
			case len(series.GetYears()) > 0 && !slices.Equal(had.GetYears(), series.GetYears()):
				had.Years, narrowed = slices.DeleteFunc(had.Years, func(year int32) bool { return !slices.Contains(series.GetYears(), year) }), true
				if len(had.GetYears()) == 0 {
					common = slices.DeleteFunc(common, func(s *pb.Series) bool { return s == had })
				}
			}
		}
		if narrowed && c.Settings.CheckShape(common) != nil {
			return refusal.Invalid("settings", "would not admit the observation %s, whose series have too few years in common with those of "+
				"earlier ones for these formulas; withdraw it first if it is not wanted", o.GetId())
		}
	}
	return nil
}
