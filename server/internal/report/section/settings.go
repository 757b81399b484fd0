package section

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/number"
	"github.com/leadline-opt/leadline/server/internal/report/doc"
	"github.com/leadline-opt/leadline/server/internal/report/internal/seq"
	"github.com/leadline-opt/leadline/server/internal/report/subject"
)

// A settingsSection gives what it takes to repeat the study.
type settingsSection struct{ subject.Subject }

func (settingsSection) heading() (id, title string) {
	return "settings", "To repeat the study"
}

func (s settingsSection) blocks(context.Context) ([]doc.Block, error) {
	var terms []doc.Term
	for _, p := range s.Space.Inputs {
		terms = append(terms, doc.Term{Name: p.Label(), Text: s.describeRange(p) + doc.When(p.Log, ", on a log scale") + doc.When(p.OnlyFor() != "", ", "+p.OnlyFor())})
	}
	if len(s.Space.Conditions) > 0 {
		terms = append(terms, doc.Term{Name: "Conditions", Text: strings.Join(seq.Each(s.Space.Conditions, doc.Isolate), "; ")})
	}
	if cells := s.Space.Size(); cells > 0 {
		terms = append(terms, doc.Term{Name: "Cells", Text: number.Whole(cells) + doc.When(s.Space.Ragged, ", listed one by one: not every combination of levels is a cell")})
	}
	terms = append(terms, doc.Term{Name: "Goal", Text: s.Goal.Aim() + doc.When(s.Goal.Constrained(), ", with "+s.Goal.Rules())})
	terms = append(terms, s.questionTerms()...)
	if best := s.Answer.Best; best != nil {
		var values []string
		for _, p := range subject.Of(best.Cell, s.Space.Parameters) {
			values = append(values, p.String()+" = "+doc.Either(p.Numeric(), number.Unrounded(best.Cell[p.Index]), p.Brief(best.Cell[p.Index])))
		}
		for _, m := range s.Goal.Metrics {
			values = append(values, m.String()+" = "+number.Unrounded(best.Metrics[m.Name])+doc.When(m.Noisy, " (the mean of its runs)"))
		}
		terms = append(terms, doc.Term{Name: "Best cell, unrounded", Text: strings.Join(values, ", ")})
	}
	terms = append(terms, s.strategyTerms()...)
	for _, e := range s.Diagnostics.Emulators {
		terms = append(terms, doc.Term{Name: "Emulator of " + doc.Isolate(e.Metric), Text: s.describeEmulator(e)})
	}
	terms = append(terms, doc.Term{Name: "Seed of the search", Text: strconv.FormatInt(s.Diagnostics.Strategy.Seed, 10)})

	file, complete, err := s.studyFile()
	return slices.Concat(s.steps(), []doc.Block{
		{Terms: slices.Concat(s.simulatorTerms(), terms)},
		{Fold: "The study file" + doc.When(!complete, ", without its long lists of cells or levels"), Code: file},
	}, s.blockSeeds()), err
}

// questionTerms gives the settings that ask for more than the one best cell of full runs.
func (s settingsSection) questionTerms() []doc.Term {
	var terms []doc.Term
	if s.Space.ForEach != nil {
		terms = append(terms, doc.Term{Name: "An answer for each", Text: doc.List(s.Space.ForEach)})
	}
	if m := s.Space.Models; m.Used() {
		terms = append(terms, doc.Term{Name: "Across", Text: m.Parameter.String() + doc.Either(m.OnAverage, ", safe on average", ", safe in each") +
			doc.Either(m.Weighted(), ", with the weights "+doc.List(seq.Each(m.Weights, number.Roughly)), ", with equal weights")})
	}
	if m := s.Goal.Varied; m != nil {
		terms = append(terms, doc.Term{Name: "Trade-off", Text: m.LimitLabel() + " " + strings.Join(seq.Each(s.Study.GetTradeOff().GetLimits(), number.Exact), "; ")})
	}
	if n := s.Study.GetIterations(); n != nil {
		terms = append(terms, doc.Term{Name: "Futures", Text: number.Whole(int(n.GetFull())) + " in a full run" + doc.When(n.GetMin() > 0, ", and at least "+number.Whole(int(n.GetMin()))+" in a short one") +
			doc.When(s.Evidence.Effort.ByFuture, ", in blocks of "+number.Whole(s.Search.BlockSize())) + doc.When(n.GetFresh() > 0, "; and "+number.Whole(int(n.GetFresh()))+" fresh ones for each answer")})
	}
	return terms
}

func (s settingsSection) describeRange(p *subject.Parameter) string {
	span := "from " + number.Exact(p.Low) + " to " + number.Exact(p.High)
	switch given := s.Study.GetParameters()[p.Index]; {
	case !p.Numeric():
		return strings.Join(seq.Each(p.Levels, p.Brief), "; ")
	case p.Levels == nil:
		return "any value " + span
	case len(p.Levels) == 1:
		return "fixed at " + number.Exact(p.Low)
	case given.Step != nil:
		return fmt.Sprintf("%s in steps of %s (%s)", span, number.Exact(given.GetStep()), number.Count(len(p.Levels), "level"))
	case len(p.Levels) > 12:
		return number.Count(len(p.Levels), "level") + " " + span
	}
	var levels []string
	for _, v := range p.Levels {
		levels = append(levels, number.Exact(v))
	}
	return strings.Join(levels, "; ")
}

func (s settingsSection) strategyTerms() []doc.Term {
	strategy := s.Diagnostics.Strategy
	stop := "when no cell has a chance above " + number.Exact(strategy.Threshold) + " of being " + doc.When(s.Goal.Constrained(), "safe and ") + "better"
	if strategy.Certainty > 0 {
		stop += ", and the answer's certainty is at least " + number.Exact(strategy.Certainty)
	}
	if strategy.Budget > 0 {
		stop += "; or after " + doc.Either(s.Study.GetIterations() == nil, number.Count(strategy.Budget, "simulation"), "the cost of "+subject.FullRuns(float64(strategy.Budget)))
	}
	return []doc.Term{
		{Name: "Search", Text: fmt.Sprintf("preset %s, acquisition %s, %s to begin with, batches of %s", setting(pb.Preset(strategy.Preset)),
			setting(pb.Acquisition(strategy.Acquisition)), number.Count(strategy.InitialSize, "cell"), number.Whole(s.Search.BatchSize()))},
		{Name: "Stops", Text: stop},
	}
}

func (s settingsSection) describeEmulator(e core.Emulator) string {
	var lengths []string
	for _, p := range s.Space.Inputs {
		if p.Low < p.High {
			lengths = append(lengths, number.Roughly(e.Lengths[p.Index])+" in "+p.String())
		}
	}
	return doc.When(e.ModelCount > 1, fmt.Sprintf("an average of %d Gaussian processes; the likeliest has ", e.ModelCount)) +
		fmt.Sprintf("kernel %s, trend %s, transform %s", setting(pb.Kernel(e.Kernel)), setting(pb.Trend(e.Trend)), setting(pb.Transform(e.Transform))) +
		doc.When(e.Floor > 0, "; values under "+number.Roughly(e.Floor)+" are taken as that") + doc.When(lengths != nil, "; correlation lengths "+doc.List(lengths)) + doc.When(e.NoiseSD > 0, "; noise with standard deviation "+number.Roughly(e.NoiseSD))
}

// setting writes an enum's value as a study file may: "classic" for PRESET_CLASSIC.
func setting(value fmt.Stringer) string {
	_, name, _ := strings.Cut(value.String(), "_")
	return strings.ToLower(name)
}

// studyFile returns the study as JSON, without its lists of cells and levels if they are too long.
func (s settingsSection) studyFile() (file string, complete bool, err error) {
	const longest = 400_000
	settings := proto.CloneOf(s.Study)
	settings.CreateTime = nil
	if complete = proto.Size(settings) <= longest/3; !complete {
		settings.Points = nil
		for _, p := range settings.GetParameters() {
			if len(p.GetValues()) > 1000 {
				p.Values = nil
			}
		}
	}
	encoded, err := protojson.MarshalOptions{UseProtoNames: true}.Marshal(settings)
	if err != nil {
		return "", false, err
	}
	// protojson varies its white space on purpose, and a report should not.
	var tidy bytes.Buffer
	if len(settings.GetPoints()) > 0 {
		err = json.Compact(&tidy, encoded)
	} else {
		err = json.Indent(&tidy, encoded, "", "  ")
	}
	return tidy.String(), complete, err
}
