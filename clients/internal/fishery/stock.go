package fishery

import "math"

// A Stock is the life history of a fish stock, and how well it is assessed. Ages and times are
// in years, rates per year, and biomasses in tonnes.
type Stock struct {
	// Ages is the number of age classes. The first is age 1, and the last holds all older fish.
	Ages int
	// NaturalMortality is M, the same at every age.
	NaturalMortality float64
	// Growth is von Bertalanffy's K. Weight goes with the cube of length.
	Growth float64
	// MaturityAge and SelectionAge are the ages at which half the fish spawn, and at which half
	// can be caught.
	MaturityAge, SelectionAge float64
	// Steepness is the share of unfished recruitment that a fifth of the unfished spawning
	// biomass yields, on a Beverton-Holt curve.
	Steepness float64
	// Recruitment is the scatter of recruits about that curve.
	Recruitment Noise
	// Assessment is the scatter of the assessed stock size about the true one.
	Assessment Noise
	// AssessmentBias is the mean relative error of the assessment: 0.2 sees 20% too many fish.
	AssessmentBias float64
	// Unfished is the spawning biomass at equilibrium without fishing.
	Unfished float64
	// Blim is the spawning biomass that the stock should not fall below.
	Blim float64
	// PastF is the fishing mortality at whose equilibrium the simulation starts.
	PastF float64
}

// Gadoid returns a stock much like cod or haddock.
func Gadoid() Stock {
	return Stock{
		Ages: 12, NaturalMortality: 0.25, Growth: 0.25, MaturityAge: 3.5, SelectionAge: 3,
		Steepness:   0.85,
		Recruitment: Noise{SD: 0.55, Autocorrelation: 0.3},
		Assessment:  Noise{SD: 0.2, Autocorrelation: 0.5},
		Unfished:    600_000, Blim: 120_000, PastF: 0.3,
	}
}

// An ageClass holds what depends on age alone.
type ageClass struct {
	// spawning and exploitable are the biomass that one fish adds to the spawning stock, and to
	// the stock that the fleet can catch.
	spawning, exploitable float64
	selectivity           float64
}

// A population is a Stock with its schedules worked out.
type population struct {
	classes []ageClass
	// survival is the share that escapes natural death for a year.
	survival float64
	// A spawning biomass S yields alpha S / (beta + S) recruits on average.
	alpha, beta float64
}

func newPopulation(s Stock) population {
	p := population{classes: make([]ageClass, s.Ages), survival: math.Exp(-s.NaturalMortality)}
	for i := range p.classes {
		age := float64(i + 1)
		weight := math.Pow(1-math.Exp(-s.Growth*age), 3)
		selectivity := ogive(age, s.SelectionAge)
		p.classes[i] = ageClass{
			spawning: weight * ogive(age, s.MaturityAge),
			// The catch is taken at midyear, after half the natural deaths.
			exploitable: weight * selectivity * math.Sqrt(p.survival),
			selectivity: selectivity,
		}
	}
	perRecruit, _ := p.biomass(p.perRecruit(0))
	h := s.Steepness
	p.alpha = 4 * h * s.Unfished / perRecruit / (5*h - 1)
	p.beta = s.Unfished * (1 - h) / (5*h - 1)
	return p
}

// ogive rises from 0 to 1 with age: it is 0.5 at half, and 0.95 at 1.4 times that age.
func ogive(age, half float64) float64 {
	return 1 / (1 + math.Pow(19, (half-age)/(0.4*half)))
}

// perRecruit returns the numbers at age that one recruit a year sustains at a harvest rate.
func (p population) perRecruit(rate float64) []float64 {
	numbers := make([]float64, len(p.classes))
	alive, survival := 1.0, 0.0
	for i, class := range p.classes {
		numbers[i] = alive
		survival = p.survival * (1 - rate*class.selectivity)
		alive *= survival
	}
	numbers[len(numbers)-1] /= 1 - survival
	return numbers
}

// equilibrium returns the steady numbers at age under a harvest rate that the stock can bear.
func (p population) equilibrium(rate float64) []float64 {
	numbers := p.perRecruit(rate)
	spawning, _ := p.biomass(numbers)
	recruits := max(0, p.alpha-p.beta/spawning)
	for i := range numbers {
		numbers[i] *= recruits
	}
	return numbers
}

func (p population) biomass(numbers []float64) (spawning, exploitable float64) {
	for i, class := range p.classes {
		spawning += numbers[i] * class.spawning
		exploitable += numbers[i] * class.exploitable
	}
	return spawning, exploitable
}

func (p population) recruits(spawning float64) float64 {
	return p.alpha * spawning / (p.beta + spawning)
}

// advance harvests the fish, ages the survivors by a year and adds the recruits.
func (p population) advance(numbers []float64, rate, recruits float64) {
	younger := recruits
	for i, class := range p.classes {
		numbers[i], younger = younger, numbers[i]*p.survival*(1-rate*class.selectivity)
	}
	numbers[len(numbers)-1] += younger
}

// harvestRate is the share of the exploitable biomass that a fishing mortality removes.
func harvestRate(f float64) float64 {
	return -math.Expm1(-f)
}
