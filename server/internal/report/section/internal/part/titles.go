// Package part holds what several sections draw or tabulate alike: maps, curves, marks, and the
// entries of tables.
package part

// The titles of the sections to which others refer.
const (
	TuningTitle     = "Tuning to the target"
	VariantsTitle   = "The variants"
	FrontierTitle   = "The trade-off"
	StatisticsTitle = "The statistics"
	ChecksTitle     = "How far to trust the predictions"
)

// MostVariantPanels bounds the variants that are drawn.
const MostVariantPanels = 24
