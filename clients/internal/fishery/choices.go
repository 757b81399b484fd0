package fishery

// A Model is an operating model: one account of how the stock really behaves.
type Model struct {
	Name  string
	Stock Stock
}

// Models returns three accounts of the [Gadoid] stock, the likeliest first. They share its Blim.
func Models() []Model {
	// The stock has 15% fewer recruits, and is smaller by as much.
	lowRecruitment := Gadoid()
	lowRecruitment.Unfished *= 0.85

	// More fish die naturally, and the assessment, which does not know, sees too many.
	highMortality := Gadoid()
	highMortality.NaturalMortality, highMortality.Unfished, highMortality.AssessmentBias = 0.28, 560_000, 0.15

	return []Model{{"baseline", Gadoid()}, {"low-recruitment", lowRecruitment}, {"high-mortality", highMortality}}
}

// A Variant is a form of harvest control rule, which Ftarget and Btrigger complete.
type Variant struct {
	Name string
	form Rule
}

// Variants returns the ICES advice rule; that rule with the TAC's change capped at 20% a year; and
// one that closes the fishery at the [Gadoid] stock's Blim.
func Variants() []Variant {
	return []Variant{{"plain", Rule{}}, {"capped", Rule{MaxChange: 0.2}}, {"cutoff", Rule{Blower: Gadoid().Blim}}}
}

// Rule returns the variant's rule with the given settings.
func (v Variant) Rule(ftarget, btrigger float64) Rule {
	rule := v.form
	rule.Ftarget, rule.Btrigger = ftarget, btrigger
	return rule
}
