package report

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"strconv"
	"strings"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/number"
)

// A settingsSection gives what it takes to repeat the study.
type settingsSection struct {
	space       space
	goal        goal
	study       *pb.Study
	best        *core.SimulatedCell
	diagnostics core.Diagnostics
	batchSize   int
	release     string
}

func (settingsSection) heading() (id, title string) {
	return "settings", "To repeat the study"
}

func (s settingsSection) blocks(context.Context) ([]block, error) {
	var terms []term
	for _, p := range s.space.inputs {
		terms = append(terms, term{p.label(), s.describeRange(p) + when(p.log, ", on a log scale")})
	}
	if len(s.space.conditions) > 0 {
		terms = append(terms, term{"Conditions", strings.Join(each(s.space.conditions, isolate), "; ")})
	}
	if cells := s.space.size(); cells > 0 {
		terms = append(terms, term{"Cells", number.Whole(cells) + when(s.space.ragged, ", listed one by one: not every combination of levels is a cell")})
	}
	terms = append(terms, term{"Goal", s.goal.aim() + when(s.goal.constrained(), ", with "+s.goal.rules())})
	terms = append(terms, s.questionTerms()...)
	if best := s.best; best != nil {
		var values []string
		for _, p := range s.space.parameters {
			values = append(values, p.String()+" = "+either(p.numeric(), number.Unrounded(best.Cell[p.index]), p.brief(best.Cell[p.index])))
		}
		for _, m := range s.goal.metrics {
			values = append(values, m.String()+" = "+number.Unrounded(best.Metrics[m.name])+when(m.noisy, " (the mean of its runs)"))
		}
		terms = append(terms, term{"Best cell, unrounded", strings.Join(values, ", ")})
	}
	terms = append(terms, s.strategyTerms()...)
	for _, e := range s.diagnostics.Emulators {
		terms = append(terms, term{"Emulator of " + isolate(e.Metric), s.describeEmulator(e)})
	}
	terms = append(terms, term{"Seed", strconv.FormatInt(s.diagnostics.Strategy.Seed, 10)}, term{"Version", "Leadline " + s.release})

	file, complete, err := s.studyFile()
	return []block{
		paragraph("The same settings, seed, version and results give the same suggestions and the same answer."),
		{Terms: terms},
		{Fold: "The study file" + when(!complete, ", without its long lists of cells or levels"), Code: file},
	}, err
}

// questionTerms gives the settings that ask for more than the one best cell of full runs.
func (s settingsSection) questionTerms() []term {
	var terms []term
	if s.space.forEach != nil {
		terms = append(terms, term{"An answer for each", list(s.space.forEach)})
	}
	if m := s.space.models; m.used() {
		terms = append(terms, term{"Across", m.parameter.String() + either(m.onAverage, ", safe on average", ", safe in each") +
			either(m.weighted(), ", with the weights "+list(each(m.weights, number.Roughly)), ", with equal weights")})
	}
	if m := s.goal.varied; m != nil {
		terms = append(terms, term{"Trade-off", m.limitLabel() + " " + strings.Join(each(s.study.GetTradeOff().GetLimits(), number.Exact), "; ")})
	}
	if n := s.study.GetIterations(); n != nil {
		terms = append(terms, term{"Futures", number.Whole(int(n.GetFull())) + " in a full run" + when(n.GetMin() > 0, ", and at least "+number.Whole(int(n.GetMin()))+" in a short one")})
	}
	return terms
}

func (s settingsSection) describeRange(p *parameter) string {
	span := "from " + number.Exact(p.low) + " to " + number.Exact(p.high)
	switch given := s.study.GetParameters()[p.index]; {
	case !p.numeric():
		return strings.Join(each(p.levels, p.brief), "; ")
	case p.levels == nil:
		return "any value " + span
	case len(p.levels) == 1:
		return "fixed at " + number.Exact(p.low)
	case given.Step != nil:
		return fmt.Sprintf("%s in steps of %s (%s)", span, number.Exact(given.GetStep()), number.Count(len(p.levels), "level"))
	case len(p.levels) > 12:
		return number.Count(len(p.levels), "level") + " " + span
	}
	var levels []string
	for _, v := range p.levels {
		levels = append(levels, number.Exact(v))
	}
	return strings.Join(levels, "; ")
}

func (s settingsSection) strategyTerms() []term {
	strategy := s.diagnostics.Strategy
	stop := "when no cell has a chance above " + number.Exact(strategy.Threshold) + " of being " + when(s.goal.constrained(), "safe and ") + "better"
	if strategy.Certainty > 0 {
		stop += ", and the answer's certainty is at least " + number.Exact(strategy.Certainty)
	}
	if strategy.Budget > 0 {
		stop += "; or after " + either(s.study.GetIterations() == nil, number.Count(strategy.Budget, "simulation"), "the cost of "+fullRuns(float64(strategy.Budget)))
	}
	return []term{
		{"Search", fmt.Sprintf("preset %s, acquisition %s, %s to begin with, batches of %s", setting(pb.Preset(strategy.Preset)),
			setting(pb.Acquisition(strategy.Acquisition)), number.Count(strategy.InitialSize, "cell"), number.Whole(s.batchSize))},
		{"Stops", stop},
	}
}

func (s settingsSection) describeEmulator(e core.Emulator) string {
	var lengths []string
	for _, p := range s.space.inputs {
		if p.low < p.high {
			lengths = append(lengths, number.Roughly(e.Lengths[p.index])+" in "+p.String())
		}
	}
	return when(e.ModelCount > 1, fmt.Sprintf("an average of %d Gaussian processes; the likeliest has ", e.ModelCount)) +
		fmt.Sprintf("kernel %s, trend %s, transform %s", setting(pb.Kernel(e.Kernel)), setting(pb.Trend(e.Trend)), setting(pb.Transform(e.Transform))) +
		when(e.Floor > 0, "; values under "+number.Roughly(e.Floor)+" are taken as that") + when(lengths != nil, "; correlation lengths "+list(lengths)) + when(e.NoiseSD > 0, "; noise with standard deviation "+number.Roughly(e.NoiseSD))
}

// setting writes an enum's value as a study file may: "classic" for PRESET_CLASSIC.
func setting(value fmt.Stringer) string {
	_, name, _ := strings.Cut(value.String(), "_")
	return strings.ToLower(name)
}

// studyFile returns the study as JSON, without its lists of cells and levels if they are too long.
func (s settingsSection) studyFile() (file string, complete bool, err error) {
	const longest = 400_000
	settings := proto.CloneOf(s.study)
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
