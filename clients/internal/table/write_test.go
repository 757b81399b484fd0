package table

import (
	"math"
	"strings"
	"testing"
	"unicode/utf8"
)

func TestWrittenTextIsNoFormula(t *testing.T) {
	var out strings.Builder
	err := Write(&out, []string{"=name", "n"}, [][]any{
		{"+1", -0.5}, {"@SUM(A1)", 2e5}, {" -x", 1e-9}, {"a;=1+1", nil}, {"\t=1", 3}, {"it's a-ok", 1e21},
	})
	const want = "'=name,n\n'+1,-0.5\n'@SUM(A1),200000\n' -x,1e-09\na;'=1+1,\n'\t'=1,3\nit's a-ok,1e+21\n"
	if err != nil || out.String() != want {
		t.Errorf("got %q and the error %v, want %q", out.String(), err, want)
	}
}

func FuzzWriteThenRead(f *testing.F) {
	for _, text := range []string{"=cmd|' /C calc'!A0", "'=1", "a;-b\n@c", `"quoted", twice`, "''+"} {
		f.Add(text, 0.1+0.2)
	}
	f.Add("x", 1.234)
	f.Fuzz(func(t *testing.T, reason string, value float64) {
		if !utf8.ValidString(reason) || strings.ContainsAny(reason, "\x00\r\ufeff") || math.IsNaN(value) || math.IsInf(value, 0) {
			t.Skip()
		}
		reason += " failed"
		var out strings.Builder
		rows := [][]any{{value, 1.0, value, 0.0, nil}, {value, 2.0, nil, nil, reason}}
		if err := Write(&out, []string{"F", "Btrigger", "catch", "risk", FailureColumn}, rows); err != nil {
			t.Fatal(err)
		}
		got := mustRead(t, out.String(), Options{}).Rows
		if len(got) != 2 || got[0].Observation.GetMetrics()["catch"] != value || got[1].Observation.GetFailure() != strings.TrimSpace(reason) {
			t.Errorf("%q was read as %v", out.String(), got)
		}
	})
}
