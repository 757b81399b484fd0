package trials

import (
	"context"
	"flag"
	"fmt"
	"regexp"
	"slices"
	"testing"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/core/internal/list"
)

var (
	seeds  = flag.Int("seeds", 100, "the searches of each surface in a benchmark")
	first  = flag.Int("first", 0, "the first seed")
	only   = flag.String("only", "", "a `pattern` for the names of the surfaces to search")
	warily = flag.Bool("wary", false, "search as the manual advises where a narrow peak or a cliff is possible")
)

// A score sums over searches.
type score struct{ searches, right, roomiest, runs, rounds, stated, worst float64 }

func (s *score) add(o score) {
	*s = score{
		s.searches + o.searches, s.right + o.right, s.roomiest + o.roomiest, s.runs + o.runs, s.rounds + o.rounds,
		s.stated + o.stated, max(s.worst, o.worst),
	}
}

func (s score) String() string {
	n := s.searches
	return fmt.Sprintf("%5.1f%% right, %5.1f%% with the most room, %5.1f runs, %4.1f rounds, %4.1f%% stated, %.2f%% short at worst",
		100*s.right/n, 100*s.roomiest/n, s.runs/n, s.rounds/n, 100*s.stated/n, 100*s.worst)
}

func (t table) score(ctx context.Context, firstSeed, seeds int) (total score) {
	best, p, strategy := t.best(), t.problem(), core.Strategy{}
	if *warily {
		strategy = wary
	}
	for seed := range seeds {
		strategy.Seed = int64(firstSeed + seed)
		e := search(ctx, p, strategy, t.simulate)
		s := score{searches: 1, runs: float64(e.runs), rounds: float64(e.rounds), stated: e.ChanceOfBetter, worst: 1}
		if e.Best != nil {
			found := t.at(e.Best.Cell)
			if s.worst = 1 - found.catch/best.catch; found.catch == best.catch {
				s.right = 1
			}
			if s.right == 1 && found.risk == best.risk {
				s.roomiest = 1
			}
		}
		total.add(s)
	}
	return total
}

// report prints a line for each table, and one for them all.
func report(b *testing.B, tables []table) {
	b.Helper()
	var all score
	for _, t := range tables {
		if regexp.MustCompile(*only).MatchString(t.name) {
			s := t.score(b.Context(), *first, *seeds)
			fmt.Printf("%-26s %v\n", t.name, s)
			all.add(s)
		}
	}
	fmt.Printf("%-26s %v\n", "all of "+b.Name(), all)
}

// BenchmarkShapes searches the real tables and the life histories, as they are and made awkward.
// Like the others here it reports counts, not time: run it with -benchtime 1x.
func BenchmarkShapes(b *testing.B) {
	tables := append(readTables(b, *grids), plain)
	if *histories != "" {
		tables = slices.Concat(tables, readTables(b, *histories))
	}
	for _, s := range shapes {
		b.Run(s.name, func(b *testing.B) { report(b, list.Map(tables, s.of)) })
	}
}

func BenchmarkMadeUp(b *testing.B) { report(b, madeUp) }
