package stock

// A Variant is a form of the rule. All have Ftarget, and most have one parameter of their own.
type Variant struct {
	Label, Parameter string
	Min, Max, Step   float64
	Rule             func(ftarget, own float64) Rule
}

// usualTrigger is that of the variants which do not vary it.
const usualTrigger = 0.35

// Variants has a constant fishing mortality, the ICES advice rule, one that closes the fishery at a low
// biomass, and one that limits the change in the catch.
var Variants = []Variant{
	{Label: "constant", Rule: func(f, _ float64) Rule { return Rule{Ftarget: f, Fmin: f, Btrigger: usualTrigger} }},
	{"hockey", "Btrigger", MinB, MaxB, StepB, func(f, b float64) Rule { return Rule{Ftarget: f, Btrigger: b} }},
	{"cutoff", "Blower", 0.03, 0.21, 0.03, func(f, b float64) Rule { return Rule{Ftarget: f, Btrigger: usualTrigger, Blower: b} }},
	{"capped", "MaxChange", 0.1, 0.4, 0.05, func(f, c float64) Rule { return Rule{Ftarget: f, Btrigger: usualTrigger, MaxChange: c} }},
}
