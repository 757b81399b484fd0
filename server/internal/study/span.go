package study

import (
	"cmp"
	"fmt"
	"slices"
)

// A Span is the futures from First up to End, which is not one of them.
type Span struct{ First, End int32 }

// SpanOf returns the futures of a block: a candidate or an observation.
func SpanOf(r record) Span {
	return Span{r.GetFirstIteration(), r.GetFirstIteration() + r.GetIterations()}
}

// Len returns the number of futures.
func (s Span) Len() int32 { return max(s.End-s.First, 0) }

// Within returns the futures that other has too.
func (s Span) Within(other Span) Span { return Span{max(s.First, other.First), min(s.End, other.End)} }

// Without returns, in order, the stretches that none of the others has.
func (s Span) Without(others []Span) (rest []Span) {
	for _, other := range slices.SortedFunc(slices.Values(others), func(a, b Span) int { return cmp.Compare(a.First, b.First) }) {
		if s.Within(other).Len() == 0 {
			continue
		}
		if s.First < other.First {
			rest = append(rest, Span{s.First, other.First})
		}
		s.First = other.End
	}
	if s.Len() > 0 {
		rest = append(rest, s)
	}
	return rest
}

func (s Span) String() string {
	if s.Len() == 1 {
		return fmt.Sprint("future ", s.First)
	}
	return fmt.Sprintf("futures %d to %d", s.First, s.End-1)
}

// Span returns the futures of a run in a study with statistics.
func (r Run) Span() Span {
	return Span{int32(r.FirstIteration), int32(r.FirstIteration + r.Iterations)}
}

// futuresOf is [Run.Span] in any study. Without iterations, a run counts as one future.
func (s *Settings) futuresOf(r Run) Span {
	if s.ByFuture() {
		return r.Span()
	}
	return Span{1, 1 + max(s.Length(r.Iterations), 1)}
}
