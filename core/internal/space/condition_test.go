package space

import (
	"errors"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/leadline-opt/leadline/core/internal/fault"
)

// One name starts another, and two are no identifiers.
func conditioned(step *float64, conditions ...string) (*Space, error) {
	return Build([]Parameter{
		{Name: "F", Min: new(0.0), Max: new(1.0), Step: step},
		{Name: "F.lim", Min: new(0.0), Max: new(1.0), Step: new(0.1)},
		{Name: "lag (years)", Min: new(0.0), Max: new(3.0), Integer: true},
		{Name: "rule", Labels: []string{"A", "B"}},
	}, nil, conditions...)
}

func TestConditionsKeepTheCellsThatMeetThem(t *testing.T) {
	whole, _ := conditioned(new(0.1))
	// The wanted cells are worked out in whole tenths, so that rounding has no say.
	for text, meets := range map[string]func(f, lim, lag int) bool{
		"F <= F.lim":                    func(f, lim, _ int) bool { return f <= lim },
		"F<F.lim":                       func(f, lim, _ int) bool { return f < lim },
		"F + F.lim ≤ 0.3":               func(f, lim, _ int) bool { return f+lim <= 3 },
		"F + F.lim > 3e-1":              func(f, lim, _ int) bool { return f+lim > 3 },
		".2 <= F < F.lim <= 0.7":        func(f, lim, _ int) bool { return 2 <= f && f < lim && lim <= 7 },
		"2*(F - F.lim/2) >= -(-0.5)":    func(f, lim, _ int) bool { return 2*f-lim >= 5 },
		"1 - F - F.lim ≥ lag (years)/5": func(f, lim, lag int) bool { return 10-f-lim >= 2*lag },
		"F*3 - 2*3*F.lim >= +F":         func(f, lim, _ int) bool { return f >= 3*lim },
	} {
		s, err := conditioned(new(0.1), text)
		if err != nil {
			t.Fatal(err)
		}
		want := slices.DeleteFunc(whole.Cells(0, whole.Size()), func(c Cell) bool { return !meets(int(10*c[0]+0.5), int(10*c[1]+0.5), int(c[2])) })
		if got := s.Cells(0, s.Size()); !slices.EqualFunc(got, want, slices.Equal) {
			t.Errorf("%s leaves %d cells, want %d", text, len(got), len(want))
		}
	}
}

func TestABadConditionIsRefusedWithItsCause(t *testing.T) {
	for text, want := range map[string]string{
		"":                        "ends where it needs a parameter or a number",
		"F":                       "ends where it needs one of <=",
		"F == 0.5":                `needs one of <=, >=, < and > at "== 0.5"`,
		"F <= 0,5":                `at ",5"`,
		"(F <= 1":                 `needs ")"`,
		"Flim <= 1":               `the nearest is "F.lim"`,
		"F * F.lim <= 1":          "is not linear",
		"1 / F <= 1":              "is not linear",
		"F / (1 - 1) <= 1":        "divides by 0",
		"F <= 1e999":              "too large",
		"F - F <= 1":              "depends on no parameter",
		"rule <= 1":               "a parameter with labels",
		"F > 1":                   "leaves no cell",
		"F < 0.3":                 "together with those before it leaves no cell",
		strings.Repeat("(", 1001): "more than 1000 characters",
	} {
		for _, step := range []*float64{new(0.1), nil} {
			_, err := conditioned(step, "F >= 0.5", text)
			if field, ok := errors.AsType[*fault.Error](err); !ok || field.Field != "conditions[1]" || !strings.Contains(err.Error(), want) {
				t.Errorf("%.20q gives %v, want %q in conditions[1]", text, err, want)
			}
		}
	}
}

func TestAContinuousSpaceHandsOutOnlyCellsInsideAThinWedge(t *testing.T) {
	s, err := conditioned(nil, "F.lim + 0.01 < F < F.lim + 0.02", "F + lag (years) >= 2.5")
	if err != nil {
		t.Fatal(err)
	}
	cells := s.Design(16, rand.New(rand.NewPCG(1, 2))).Cells
	for _, c := range cells {
		if gap := c[0] - c[1]; gap <= 0.01 || gap >= 0.02 || c[0]+c[2] < 2.5 {
			t.Errorf("%v breaks a condition", c)
		}
	}
	if n := len(Distinct(cells)); n < len(cells) || n < 8 {
		t.Errorf("a design of 16 has %d distinct cells", n)
	}
}

func FuzzConditions(f *testing.F) {
	for _, text := range []string{"F <= F.lim", "0.2 < 2*(F - F.lim/2) <= lag (years)", "1e308*F*10 > -1e-320", "((F", "F ≥ \xff"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		for _, step := range []*float64{new(0.5), nil} {
			s, err := conditioned(step, text)
			if err != nil {
				if field, ok := errors.AsType[*fault.Error](err); !ok || field.Field != "conditions[0]" {
					t.Fatalf("%v names no condition", err)
				}
				continue
			}
			for _, shares := range Halton(4, len(s.Varying), rand.New(rand.NewPCG(1, 2))) {
				if cell := s.Nearest(shares); !s.Holds(cell) {
					t.Fatalf("%v is not in the space", cell)
				}
			}
		}
	})
}
