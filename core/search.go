package core

import (
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/leadline-opt/leadline/core/internal/space"
)

// A Search is a checked problem with its strategy.
type Search struct {
	parameters   []Parameter
	constraints  []Constraint
	space        *space.Space
	outputs      []output // the objective, then the constrained metrics
	strategy     Strategy
	unevenLevels [][]float64
	design       func() design
}

// New returns the search, or a *FieldError for the first thing that is wrong with its input.
func New(p Problem, s Strategy) (*Search, error) {
	cells, err := newSpace(p)
	if err != nil {
		return nil, err
	}
	outputs, err := newOutputs(p, s)
	if err := first(err, within(s.check(), "strategy")); err != nil {
		return nil, err
	}
	search := &Search{
		parameters: slices.Clone(p.Parameters), constraints: slices.Clone(p.Constraints),
		space: cells, outputs: outputs, strategy: s.filled(len(p.Parameters), len(outputs)-1),
		unevenLevels: cells.UnevenLevels(),
	}
	search.design = sync.OnceValue(func() design { return search.newDesign(search.strategy.InitialSize) })
	return search, nil
}

// BatchSize returns the number of cells in a round.
func (s *Search) BatchSize() int { return s.strategy.BatchSize }

// CellCount returns the number of cells, or 0 if a parameter is continuous.
func (s *Search) CellCount() int { return s.space.Size() }

// CellAt returns cell i, for i from 0 up to CellCount. The last parameter changes fastest.
func (s *Search) CellAt(i int) Cell { return s.space.Cell(i) }

// Levels returns the sorted values that a parameter takes, or nil if it is continuous.
func (s *Search) Levels(parameter int) []float64 { return slices.Clone(s.space.Axes[parameter].Levels) }

func (s *Search) classic() bool { return s.strategy.Preset == PresetClassic }

// A purpose names a stream of random numbers, so that one use never disturbs another.
type purpose uint64

const (
	forDesign purpose = iota
	forEmulator
	forSurvey
	forBatch
	forChance
	forRecommendation
	forKnowledge
)

// random returns the stream that belongs to the seed, a purpose and any further numbers.
func (s *Search) random(p purpose, keys ...int) *rand.Rand {
	const odd = 0x9e3779b97f4a7c15 // 2^64 divided by the golden ratio spreads small numbers well
	stream := (uint64(p) + 1) * odd
	for _, key := range keys {
		stream = (stream>>29 ^ stream + uint64(key)) * odd
	}
	return rand.New(rand.NewPCG(uint64(s.strategy.Seed)*odd, stream))
}
