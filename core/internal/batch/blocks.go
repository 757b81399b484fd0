package batch

import (
	"math"
	"slices"

	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/match"
	"github.com/leadline-opt/leadline/core/internal/space"
	"github.com/leadline-opt/leadline/core/internal/summarize"
)

// Growing cells. Tuned on three of our stocks.
var (
	// A cell grows by steps of this ratio, and is completed at once from this chance of being the answer.
	growth, completeFrom = 3.0, 0.5
	// begunBonus favours a rule that has futures over one that would start afresh.
	begunBonus = 1.2
	// firstCells is the size of the first design, as a multiple of the usual one.
	firstCells = 2
	guideAfter = 1
)

// A Block is some futures of one cell.
type Block struct {
	Cell space.Cell
	summarize.Range
}

// Blocks say how the futures of a study with statistics are handed out.
type Blocks struct {
	Full, Size, fresh int
	// steps has the numbers of futures through which a cell grows. The last is Full.
	steps   []int
	initial int
}

// NewBlocks returns the plan for blocks of a size, and the size of its first design, where full runs would have usual.
func NewBlocks(p *summarize.Plan, size, usual int) (b Blocks, initialSize int) {
	b = Blocks{Full: p.Full, Size: size, fresh: p.Fresh}
	whole := func(n float64) int { return size * int(math.Ceil(n/float64(size))) }
	for n := whole(float64(p.Least())); 3*n <= 2*p.Full; n = whole(growth * float64(n)) {
		b.steps = append(b.steps, n)
	}
	b.steps = append(b.steps, p.Full)
	b.initial = min(max(p.Full/b.steps[0], usual), firstCells*usual)
	return b, b.initial
}

// A Ledger turns wishes into blocks, from what each cell has, what is pending and what is left of the budget.
type Ledger struct {
	Blocks
	summary *summarize.Summary
	pending map[string]summarize.Ranges
	// left is the number of futures that may still be spent.
	left      float64
	searching bool
}

// Ledger returns one without pending blocks, for a budget in full runs, or none if that is 0.
func (b Blocks) Ledger(s *summarize.Summary, budget int) *Ledger {
	l := &Ledger{Blocks: b, summary: s, pending: map[string]summarize.Ranges{}, left: math.Inf(1)}
	if budget > 0 {
		l.left = math.Round((float64(budget) - s.Cost) * float64(b.Full))
	}
	return l
}

// Expect notes a pending block.
func (l *Ledger) Expect(b Block) {
	l.left -= float64(l.taken(b.Cell).Gaps(b.Range).Count())
	l.pending[b.Cell.Key()] = summarize.Join(l.pending[b.Cell.Key()], []summarize.Range{b.Range})
	l.searching = l.searching || b.From < l.Full
}

// Searching reports whether some pending block could still change an answer.
func (l *Ledger) Searching() bool { return l.searching }

// taken returns the futures that a cell has or is about to have.
func (l *Ledger) taken(cell space.Cell) summarize.Ranges {
	c := l.summary.Cell(cell)
	return summarize.Join(c.Ranges, c.Fresh, l.pending[cell.Key()])
}

func (l *Ledger) lacks(cell space.Cell) summarize.Ranges {
	return l.taken(cell).Gaps(summarize.Range{To: l.Full})
}

func (l *Ledger) toComplete(w Wish) (futures float64) {
	for _, cell := range w.Cells {
		futures += float64(l.lacks(cell).Count())
	}
	return futures
}

// Grant returns the blocks of a round that are not yet pending, and notes them as pending. Only a complete rule can be an
// answer, so a budget keeps back what the leading rules need for that, and the fresh futures of the answers.
func (l *Ledger) Grant(wishes []Wish, open []*match.Answer, answered []space.Cell) (blocks []Block) {
	if len(wishes) == 0 {
		return nil
	}
	models, unanswered := len(open[0].CellsOfRule(wishes[0].Cells[0])), 0
	for _, a := range open {
		if len(a.Safe()) == 0 && !a.Incidental {
			unanswered++
		}
	}
	full := float64(l.Full * models)
	spare := l.left - float64(l.fresh*(len(answered)+unanswered*models))
	if spare < full*float64(unanswered) { // An answer matters more than its fresh futures.
		spare = min(l.left, full*float64(unanswered))
	}
	leaders := list.Head(list.Filter(wishes, func(w Wish) bool { return w.Leads && l.toComplete(w) <= spare }), max(unanswered, 1))
	kept := func() (futures float64) {
		for _, w := range leaders {
			futures += l.toComplete(w)
		}
		// At least half of a budget goes to the search, however many questions share it.
		return futures + min(full*float64(max(unanswered-len(leaders), 0)), max(full, math.Floor(spare/full/2)*full))
	}
	grant := func(w Wish, futures func(space.Cell) int) {
		for _, cell := range w.Cells {
			for _, b := range l.upTo(cell, futures(cell)) {
				l.Expect(b)
				blocks, spare = append(blocks, b), spare-float64(b.To-b.From)
			}
		}
	}
	guided := l.summary.Fullest() == l.Full || len(l.summary.Runs) < l.initial+guideAfter
	for _, w := range wishes {
		leads := slices.ContainsFunc(leaders, func(other Wish) bool { return slices.Equal(other.Cells[0], w.Cells[0]) })
		// Until some cell is complete, all share the error of the futures that none has run.
		complete := w.Chance >= completeFrom || w.Leads && !guided
		guided = guided || complete
		if complete && leads && unanswered > 0 && spare < kept()+full { // There is no second try.
			complete = false
		}
		length := func(cell space.Cell) int { return l.length(cell, w, complete) }
		cost := 0.0
		for _, cell := range w.Cells {
			cost += float64(max(length(cell)-l.Full+l.lacks(cell).Count(), 0))
		}
		if leads || cost <= spare-kept() && l.toComplete(w) <= spare {
			grant(w, length)
		}
	}
	if len(blocks) > 0 || l.searching {
		return blocks
	}
	if i := slices.IndexFunc(wishes, func(w Wish) bool { return l.toComplete(w) <= spare }); i >= 0 {
		grant(wishes[i], func(space.Cell) int { return l.Full })
	}
	return blocks
}

// length returns how many futures a cell should have after this round. While it has pending blocks, it takes no further step.
func (l *Ledger) length(cell space.Cell, w Wish, complete bool) int {
	switch has, coming := l.summary.Cell(cell).Count(), l.Full-l.lacks(cell).Count(); {
	case w.Futures > 0:
		return w.Futures
	case complete:
		return l.Full
	default:
		step, _ := slices.BinarySearch(l.steps, max(has+1, coming))
		return l.steps[min(step, len(l.steps)-1)]
	}
}

// upTo returns the first blocks that a cell lacks, until it has so many futures. A block that has failed in other cells
// and worked in none goes first and alone, so that it does not cost a full run in every cell.
func (l *Ledger) upTo(cell space.Cell, futures int) (blocks []Block) {
	lacks := l.lacks(cell)
	has := l.Full - lacks.Count()
	if doubted := l.summary.Doubted; futures == l.Full && len(doubted) > 0 {
		if l.summary.Cell(cell).And(doubted).Count() == 0 && len(l.pending[cell.Key()]) > 0 {
			return nil
		}
		lacks = summarize.Ranges(list.Head(lacks.And(doubted).Blocks(l.Size), 1))
	}
	for _, r := range lacks.Blocks(l.Size) {
		if has < futures {
			blocks, has = append(blocks, Block{cell, r}), has+r.To-r.From
		}
	}
	return blocks
}

// Fresh returns the blocks of fresh futures that the answers lack, for as many of them as the budget allows.
func (l *Ledger) Fresh(answered []space.Cell) (blocks []Block) {
	for _, cell := range answered {
		lacks := l.taken(cell).Gaps(summarize.Range{From: l.Full, To: l.Full + l.fresh})
		if l.left -= float64(lacks.Count()); l.left >= 0 {
			blocks = append(blocks, list.Map(lacks.Blocks(l.Size), func(r summarize.Range) Block { return Block{cell, r} })...)
		}
	}
	return blocks
}
