package section

import (
	"testing"

	"github.com/leadline-opt/leadline/core"
)

func TestAHopelessLimitAsksForNoMoreRuns(t *testing.T) {
	got := tradeOffSection{}.moreRuns(core.TradeOff{PlausibleCount: 26, ChanceOfBetter: 1e-4})
	if got.Text != "Only to confirm that no cell is safe" || got.Aside != "" {
		t.Errorf("got %+v", got)
	}
}
