package fishery

// A Rule is a harvest control rule: it turns the assessed spawning biomass into next year's
// total allowable catch (TAC). With only Ftarget and Btrigger set, it is the ICES advice rule.
type Rule struct {
	// Ftarget is the fishing mortality at or above the biomass Btrigger.
	Ftarget, Btrigger float64
	// Below Btrigger the fishing mortality falls in a straight line, to Fmin at Blower.
	Fmin, Blower float64
	// MaxChange is the most that the TAC may change in a year, such as 0.2. It is suspended
	// below Btrigger, and 0 means no cap.
	MaxChange float64
}

// fishingMortality returns the F that the rule advises at a spawning biomass.
func (r Rule) fishingMortality(spawning float64) float64 {
	switch {
	case spawning >= r.Btrigger:
		return r.Ftarget
	case spawning <= r.Blower:
		return r.Fmin
	}
	return r.Fmin + (r.Ftarget-r.Fmin)*(spawning-r.Blower)/(r.Btrigger-r.Blower)
}

// tac returns the allowed catch for the assessed biomasses, given the TAC of the year before.
func (r Rule) tac(spawning, exploitable, previous float64) float64 {
	tac := harvestRate(r.fishingMortality(spawning)) * exploitable
	if r.MaxChange == 0 || previous == 0 || spawning < r.Btrigger {
		return tac
	}
	return min(max(tac, previous*(1-r.MaxChange)), previous*(1+r.MaxChange))
}
