package summarize

import "github.com/leadline-opt/leadline/core/internal/formula"

// Spreads returns what a statistic summarizes over the futures.
func (x Sample) Spreads(name string) []formula.Spread { return x.programs[name].Spreads(x.data) }

// Event returns the event of which a statistic is a probability, or nothing.
func (x Sample) Event(name string) string { return x.programs[name].Event() }
