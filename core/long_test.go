//go:build long

package core

import (
	"flag"
	"testing"
)

var randomStudies = flag.Uint64("studies", 60, "how many random studies to try")

func TestMoreRandomStudies(t *testing.T) { tryRandomStudies(t, shortStudies, *randomStudies) }

func TestCKGSolvesTheContinuousProblems(t *testing.T) {
	for _, tp := range testProblems {
		if regret := tp.regret(t, Strategy{Acquisition: AcquisitionCKG}, 0, 1); regret > 0.01 {
			t.Errorf("%s: regret of %.2g%%", tp.name, 100*regret)
		}
	}
}
