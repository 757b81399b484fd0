package stock

// A Rule is a harvest control rule. With only Ftarget and Btrigger it is the ICES advice rule.
type Rule struct {
	Ftarget, Btrigger float64
	// Under Btrigger the fishing mortality falls in a straight line, to Fmin at Blower.
	Blower, Fmin float64
	// MaxChange is the share by which the catch may change in a year above Btrigger, or 0 for any.
	MaxChange float64
}

// advice returns the fishing mortality for an assessed biomass.
func (r Rule) advice(biomass float64) float64 {
	return r.Fmin + (r.Ftarget-r.Fmin)*min(max(biomass-r.Blower, 0)/(r.Btrigger-r.Blower), 1)
}

// steadied holds a harvest rate near the one that would repeat last year's catch.
func (r Rule) steadied(harvest, repeat, biomass float64) float64 {
	const most = 0.9 // that a fleet can take
	if r.MaxChange == 0 || repeat == 0 || biomass < r.Btrigger {
		return harvest
	}
	return min(max(harvest, repeat*(1-r.MaxChange)), repeat*(1+r.MaxChange), most)
}
