package batch

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/leadline-opt/leadline/core/internal/emulate"
	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/match"
	"github.com/leadline-opt/leadline/core/internal/space"
	"github.com/leadline-opt/leadline/core/internal/summarize"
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
	steps []int
}

// NewBlocks returns the plan for blocks of a size, and the size of its first design: that which is given, or else more cells
// than the usual number for full runs, while they cost at most one of those and a small part of the budget.
func NewBlocks(p *summarize.Plan, size, given, usual, budget int) (b Blocks, initialSize int) {
	b = Blocks{Full: p.Full, Size: size, fresh: p.Fresh}
	whole := func(n float64) int { return size * int(math.Ceil(n/float64(size))) }
	for n := whole(float64(p.Least())); 3*n <= 2*p.Full; n = whole(min(growth*float64(n), float64(n)+longestStep*float64(p.Full))) {
		b.steps = append(b.steps, n)
	}
	b.steps = append(b.steps, p.Full)
	afforded := p.Full
	if budget > 0 {
		afforded = min(afforded, budget*p.Full/designParts)
	}
	return b, cmp.Or(given, min(max(afforded/b.steps[0], usual), firstCells*usual))
}

// A Ledger turns wishes into blocks, from what each cell has, what is pending and what is left of the budget.
type Ledger struct {
	Blocks
	summary *summarize.Summary
	pending map[string]summarize.Ranges
	// total is the number of futures that may be spent, and left what remains of it.
	total, left float64
	searching   bool
}

// Ledger returns one without pending blocks, for a budget in full runs, or none if that is 0.
func (b Blocks) Ledger(s *summarize.Summary, budget int) *Ledger {
	l := &Ledger{Blocks: b, summary: s, pending: map[string]summarize.Ranges{}, total: math.Inf(1), left: math.Inf(1)}
	if budget > 0 {
		l.total, l.left = float64(budget*b.Full), math.Round((float64(budget)-s.Cost)*float64(b.Full))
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
// answer, so a budget keeps back what that takes for each question that has none, and the fresh futures of the answers.
func (l *Ledger) Grant(wishes []Wish, open []*match.Answer, answered []space.Cell) (blocks []Block) {
	if len(wishes) == 0 {
		return nil
	}
	unanswered := list.Filter(open, func(a *match.Answer) bool { return len(a.Safe()) == 0 && !a.Incidental })
	models := len(open[0].CellsOfRule(wishes[0].Cells[0]))
	full := float64(l.Full * models)
	// The more questions share a small budget, the more of it goes to finding out which rules to complete.
	kept := full * min(float64(len(unanswered)), max(math.Floor(answersShare*l.total/full), 1))
	// An answer matters more than its fresh futures.
	spare := max(l.left-float64(l.fresh*(len(answered)+len(unanswered)*models)), min(l.left, kept))
	grant := func(wanted []Block, within float64) bool {
		if cost(wanted) > max(within, 0) {
			return false
		}
		for _, b := range wanted {
			l.Expect(b)
		}
		blocks, spare = append(blocks, wanted...), spare-cost(wanted)
		return true
	}
	guide, completing, refused := l.guide(), false, false
	for _, w := range wishes {
		futures, step := l.worthwhile(w), l.wanted(w, 0)
		if w.Leads && futures < guide {
			futures, guide = guide, 0
		}
		switch {
		case l.toComplete(w) > spare:
			refused = true
		case futures > 0 && grant(l.wanted(w, futures), spare-kept):
			completing = completing || futures == l.Full
		case futures == l.Full && !l.searching && grant(l.partWay(w, answersShare*(spare-kept)), spare-kept):
		case completing && !w.Leads && cost(step) > max(cheapStep*full, float64(l.steps[0]*models)): // The complete rule may settle it.
		case !grant(step, spare-kept):
			refused = true
		}
		if kept == 0 && w.Leads && l.toComplete(w) <= spare {
			kept = l.toComplete(w)
		}
	}
	if len(blocks) > 0 || !refused {
		return blocks
	}
	for _, w := range l.lastChoices(wishes, unanswered, spare) {
		others := func(key string) bool {
			return !slices.ContainsFunc(w.Cells, func(c space.Cell) bool { return c.Key() == key })
		}
		if l.toComplete(w) <= spare && !slices.ContainsFunc(slices.Collect(maps.Keys(l.pending)), others) {
			grant(l.wanted(w, l.Full), spare)
			break
		}
	}
	return blocks
}

// lastChoices returns the rules on which the end of a budget may be spent, the best choice first.
func (l *Ledger) lastChoices(wishes []Wish, unanswered []*match.Answer, spare float64) (choices []Wish) {
	cells := list.Map(list.Filter(l.summary.Runs, func(r emulate.Run) bool { return !r.OffGrid }), func(r emulate.Run) space.Cell { return r.Cell })
	for _, w := range wishes {
		cells = append(cells, w.Cells...)
	}
	for _, a := range unanswered {
		rules := list.Filter(space.Distinct(a.RulesOf(cells)), func(rule space.Cell) bool {
			return l.toComplete(Wish{Cells: a.CellsOfRule(rule)}) <= spare
		})
		if rule := surest(a, rules); rule != nil {
			choices = append(choices, Wish{Cells: a.CellsOfRule(rule)})
		}
	}
	if len(unanswered) > 0 && len(unanswered[0].Metrics()) == 0 {
		return []Wish{{Cells: unanswered[0].CellsOfRule(wishes[0].Cells[0])}}
	}
	return append(choices, wishes...)
}

// guide returns how many futures a leading rule should get, whatever its chance. Until some cell is complete, all share the
// error of the futures that none has run. The first few may mislead, and a guide is of most use near the answer, so
// one leader gets a part of them, and the next all.
func (l *Ledger) guide() int {
	step, _ := slices.BinarySearch(l.steps, int(firstGuide*float64(l.Full)))
	switch fullest := l.summary.Fullest(); {
	case fullest == l.Full:
		return 0
	case fullest < l.steps[step]:
		return l.steps[step]
	}
	return l.Full
}

// worthwhile returns the most futures that a rule's chance pays for, or 0 if that is not even a step.
func (l *Ledger) worthwhile(w Wish) (futures int) {
	switch {
	case l.summary.Fullest() < l.Full:
		return 0
	case w.Chance >= completeFrom:
		return l.Full
	case len(l.pending[w.Cells[0].Key()]) > 0:
		return 0
	}
	for _, step := range l.steps {
		if n := cost(l.wanted(w, step)); n > 0 && n <= w.Chance*float64(l.Full*len(w.Cells)) {
			futures = step
		}
	}
	return futures
}

// wanted returns the blocks that bring the cells of a rule to so many futures, and at least to their next step. With
// pending blocks that is the step to which those lead.
func (l *Ledger) wanted(w Wish, futures int) (blocks []Block) {
	for _, cell := range w.Cells {
		step, _ := slices.BinarySearch(l.steps, max(l.summary.Cell(cell).Count()+1, l.Full-l.lacks(cell).Count(), futures))
		blocks = append(blocks, l.upTo(cell, l.steps[min(step, len(l.steps)-1)])...)
	}
	return blocks
}

func cost(blocks []Block) (futures float64) {
	for _, b := range blocks {
		futures += float64(b.To - b.From)
	}
	return futures
}

// partWay returns the blocks with which a rule that cannot be completed still guides the others best, for about so many futures.
func (l *Ledger) partWay(w Wish, futures float64) (blocks []Block) {
	for _, cell := range w.Cells {
		blocks = append(blocks, l.upTo(cell, l.summary.Cell(cell).Count()+max(int(futures)/len(w.Cells), 1))...)
	}
	return blocks
}

// upTo returns the first blocks that a cell lacks, until it has so many futures. A block that has failed in another cell
// and worked in none goes first and alone, so that it does not cost a full run in every cell.
func (l *Ledger) upTo(cell space.Cell, futures int) (blocks []Block) {
	lacks := l.lacks(cell)
	has, wanted := l.Full-lacks.Count(), lacks.Blocks(l.Size)
	if doubted := l.summary.Doubted; len(doubted) > 0 {
		wanted = list.Filter(wanted, func(r summarize.Range) bool { return len(doubted.And(summarize.Ranges{r})) > 0 })
	}
	for _, r := range wanted {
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
