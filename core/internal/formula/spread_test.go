package formula

import (
	"fmt"
	"testing"
)

func TestWhatAFormulaSummarizes(t *testing.T) {
	d := Data{Futures: 2, Series: map[string]Table{"ssb": {[]int{1, 2, 3}, []float64{1, 2, 3, 4, 6, 9}}, "Blim": {nil, []float64{2, 5}}}}
	for text, want := range map[string]string{
		"median(ssb[2:3])":                   "[{ssb[2:3] [2 3 6 9]}] ",
		"median(mean(ssb[2:3], year))":       "[{mean(ssb[2:3], year) [2.5 7.5]}] ",
		"sd(ssb[3]) / mean(Blim)":            "[{ssb[3] [3 9]} {Blim [2 5]}] ",
		"max(mean(ssb[1:2] < Blim, iter))":   "[{ssb[1:2] [1 2 4 6]}] ssb[1:2] < Blim",
		"mean(max(ssb[1:2] < 3, year))":      "[{ssb[1:2] [1 2 4 6]}] ssb[1:2] < 3",
		"1 - mean(ssb[1:2] > 3)":             "[{ssb[1:2] [1 2 4 6]}] ",
		"mean(ssb[1] > 3 && ssb[3] / 3 < 2)": "[{ssb[1] [1 4]} {ssb[3] / 3 [1 3]}] ssb[1] > 3 && ssb[3] / 3 < 2",
		"median(sum(ssb[1:2] < Blim, year))": "[{sum(ssb[1:2] < Blim, year) [1 1]}] ",
	} {
		f, err := Parse(text, nil)
		if err != nil {
			t.Fatal(err)
		}
		p, err := f.Bind(Layout{"ssb": {1, 2, 3}, "Blim": nil})
		if err != nil {
			t.Fatal(err)
		}
		if got := fmt.Sprint(p.Spreads(d), " ", p.Event()); got != want {
			t.Errorf("%s: got %s, want %s", text, got, want)
		}
	}
}
