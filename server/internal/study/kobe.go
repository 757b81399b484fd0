package study

import (
	"cmp"
	"math"
	"strconv"
	"strings"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/refusal"
)

// A Ratio is an axis of a Kobe plot: a series, divided by the series Reference or else by a Number.
type Ratio struct {
	Series, Reference string
	Number            float64
}

// ParseRatio reads "ssb", "ssb / bmsy" or "ssb / 150000".
func ParseRatio(text string) (r Ratio, ok bool) {
	series, reference, divided := strings.Cut(text, "/")
	r = Ratio{strings.TrimSpace(series), strings.TrimSpace(reference), 1}
	if v, err := strconv.ParseFloat(r.Reference, 64); err == nil {
		r.Reference, r.Number = "", v
	} else if divided && r.Reference == "" {
		return r, false
	}
	return r, r.Series != "" && r.Number > 0 && !math.IsInf(r.Number, 0) && !strings.ContainsAny(r.Series+r.Reference, "/*+()[]<>")
}

func checkKobe(study *pb.Study) error {
	kobe := study.GetKobe()
	if kobe == nil {
		return nil
	} else if len(study.GetStatistics()) == 0 {
		return refusal.Invalid("kobe", "needs series, which only a study with statistics has")
	}
	check := func(field, text, example string) error {
		if _, ok := ParseRatio(text); !ok {
			return refusal.Invalid(field, "is %.40q; it must be a series, or a series divided by another or by a number above 0, such as %q", text, example)
		}
		return refusal.CheckLength(field, text, 3*refusal.MaxNameLength)
	}
	return cmp.Or(check("kobe.biomass", kobe.GetBiomass(), "ssb / bmsy"), check("kobe.fishing", kobe.GetFishing(), "f / fmsy"))
}
