package acquire

import (
	"math"

	"github.com/leadline-opt/leadline/core/internal/dist"
)

// LogEI returns the log of the expected improvement, E max(f - target, 0) (Jones, Schonlau and
// Welch 1998). For a normal belief that is d Phi(d/s) + s phi(d/s), with d = mean - target.
func LogEI(belief dist.Mixture, target float64) float64 { return belief.LogExcess(target) }

// LogAEI returns the log of the augmented expected improvement, EI (1 - tau / sqrt(s^2 + tau^2)),
// where tau is the noise's standard deviation (Huang, Allen, Notz and Zeng 2006).
func LogAEI(belief dist.Mixture, target, tau float64) float64 {
	s := belief.SD()
	total := math.Hypot(s, tau)
	return LogEI(belief, target) + math.Log(s/total*s/(total+tau)) // the same factor, without cancellation
}
