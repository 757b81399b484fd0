package report_test

import (
	"flag"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/report/gallery"
)

var studies = flag.Int("studies", 40, "how many random studies to report on")

func pick[T any](random *rand.Rand, options ...T) T { return options[random.IntN(len(options))] }

// randomStudy is small, but has awkward scales, limits and shapes.
func randomStudy(random *rand.Rand, name string) (study *pb.Study, cells []gallery.Values) {
	study = &pb.Study{
		Name:      name,
		Objective: &pb.Objective{Metric: "y", Goal: pick(random, pb.Goal_GOAL_MAXIMIZE, pb.Goal_GOAL_MINIMIZE)},
		Strategy:  &pb.Strategy{Preset: pick(random, pb.Preset_PRESET_CLASSIC, pb.Preset_PRESET_AUTO), Acquisition: pb.Acquisition_ACQUISITION_EI},
	}
	cells = make([]gallery.Values, 1+random.IntN(14))
	for i := range cells {
		cells[i] = gallery.Values{}
	}
	for d := range 1 + random.IntN(3) {
		p := &pb.Parameter{Name: fmt.Sprint("x", d)}
		start, step := pick(random, 0, -3, 2020), pick(random, 1, 0.1, 1.0/3, 1e-7, 1e9)
		for level := range pick(random, 1, 2, 3, 6) {
			p.Values = append(p.Values, float64(start)+step*float64(level))
		}
		for _, cell := range cells {
			cell[p.GetName()] = pick(random, p.GetValues()...)
		}
		study.Parameters = append(study.Parameters, p)
	}
	if random.IntN(3) == 0 {
		listed := map[string]bool{}
		for _, cell := range cells {
			if !listed[fmt.Sprint(cell)] {
				listed[fmt.Sprint(cell)], study.Points = true, append(study.Points, &pb.Point{Parameters: cell})
			}
		}
		for _, p := range study.GetParameters() {
			p.Values = nil
		}
		cells = cells[:1+random.IntN(len(cells))]
	}
	for _, metric := range pick(random, []string{}, []string{"z"}, []string{"y"}, []string{"z", "y"}) {
		limit := pick(random, 0, 0.5, -1, 1e-9, 1e6)
		study.Constraints = append(study.Constraints, pick(random,
			&pb.Constraint{Metric: metric, Max: &limit}, &pb.Constraint{Metric: metric, Min: &limit}, &pb.Constraint{Metric: metric, Min: &limit, Max: new(limit + 1)}))
	}
	return study, cells
}

// askMore adds some of labels, variants, models, a trade-off and short runs.
func askMore(random *rand.Rand, study *pb.Study) {
	study.Strategy = nil
	add := func(name string) {
		p := &pb.Parameter{Name: name, Labels: []string{"on", "0.10", "C"}[:pick(random, 1, 2, 2, 3)]}
		var points []*pb.Point
		for _, point := range study.GetPoints() {
			for _, label := range p.GetLabels() {
				labels := map[string]string{name: label}
				maps.Copy(labels, point.GetLabels())
				points = append(points, &pb.Point{Parameters: point.GetParameters(), Labels: labels})
			}
		}
		study.Parameters, study.Points = slices.Insert(study.Parameters, pick(random, 0, 1), p), points
	}
	if study.ForEach = pick(random, nil, []string{"x0"}); pick(random, true, false) {
		add("rule")
		study.ForEach = pick(random, study.GetForEach(), []string{"rule"})
	}
	if pick(random, true, false) {
		add("model")
		study.Across = &pb.Across{Parameter: "model", Safe: pick(random, pb.Safe_SAFE_IN_EACH, pb.Safe_SAFE_ON_AVERAGE)}
	}
	if !slices.ContainsFunc(study.GetConstraints(), func(c *pb.Constraint) bool { return c.Min != nil && c.Max != nil }) {
		study.TradeOff = pick(random, nil, &pb.TradeOffLimits{Metric: "z", Limits: []float64{0.5, -1, 2}[:pick(random, 1, 3)]})
	}
	study.Iterations = pick(random, nil, &pb.Iterations{Full: 100, Min: 10})
}

// someLabels returns those of a rule under most of the models, or of a single run without models.
func someLabels(random *rand.Rand, study *pb.Study) []map[string]string {
	labels, models := map[string]string{}, []string(nil)
	for _, p := range study.GetParameters() {
		if p.GetName() == "model" {
			models = p.GetLabels()
		}
		if len(p.GetLabels()) > 0 {
			labels[p.GetName()] = pick(random, p.GetLabels()...)
		}
	}
	all := []map[string]string{labels}
	for _, model := range models {
		if model != labels["model"] && random.IntN(5) > 0 {
			all = append(all, maps.Clone(labels))
			all[len(all)-1]["model"] = model
		}
	}
	return all
}

func TestAnyStudyHasAReport(t *testing.T) {
	t.Parallel()
	client := serve(t)
	for seed := range *studies {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			random := rand.New(rand.NewPCG(uint64(seed), 0))
			study, cells := randomStudy(random, t.Name())
			if seed%2 == 1 {
				askMore(random, study)
			}
			if _, err := client.CreateStudy(t.Context(), &pb.CreateStudyRequest{Study: study}); err != nil {
				t.Fatal(err)
			}
			scale, noise := pick(random, 1, 1, 0, 1e-153, 1e12), pick(random, 0, 0, 0.2)
			value := func() float64 {
				return scale * pick(random, 0, 0.5, random.NormFloat64(), math.Exp(5*random.NormFloat64()))
			}
			request := &pb.ReportObservationsRequest{Study: study.GetName()}
			for _, cell := range cells {
				for _, labels := range someLabels(random, study) {
					o := &pb.Observation{Parameters: cell, Labels: labels, Metrics: gallery.Values{"y": value(), "z": value()}, StandardErrors: gallery.Values{pick(random, "y", "z"): noise * scale}}
					if study.GetIterations() != nil {
						o.Iterations = pick[int32](random, 100, 100, 100, 10)
					}
					request.Observations = append(request.Observations, pick(random, o, o, o, o, &pb.Observation{Parameters: cell, Labels: labels, Failure: "crashed"}))
				}
			}
			if _, err := client.ReportObservations(t.Context(), request); err != nil {
				t.Fatal(err)
			}
			p := page(t, client, study.GetName())
			if slip := slips.FindString(p.first(t, "main").text()); slip != "" {
				t.Errorf("the page says %q", slip)
			}
			checkInert(t, p)
		})
	}
}

// awkwardSeries has few years or none, gaps, constants, and sizes far from 1.
func awkwardSeries(random *rand.Rand, futures int, years []int32, scale, missing float64) (all []*pb.Series) {
	for _, s := range []*pb.Series{{Name: "a", Years: years}, {Name: "b", Years: years}, {Name: "level"}, {Name: "other", Years: []int32{1, 5}}} {
		for range futures * max(len(s.GetYears()), 1) {
			v := scale * pick(random, 0, 0.5, random.NormFloat64(), math.Exp(3*random.NormFloat64()))
			if random.Float64() < missing {
				v = math.NaN()
			}
			s.Values = append(s.Values, v)
		}
		all = append(all, s)
	}
	return all
}

func TestAnyStudyWithSeriesHasAReport(t *testing.T) {
	t.Parallel()
	client := serve(t)
	for seed := range *studies / 2 {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			random := rand.New(rand.NewPCG(uint64(seed), 1))
			study, cells := randomStudy(random, t.Name())
			if askMore(random, study); seed%2 == 0 {
				study.ForEach, study.TradeOff = nil, nil
			}
			study.Iterations, study.Kobe = &pb.Iterations{Full: 12, Block: 4, Fresh: pick[int32](random, 0, 4)}, &pb.Kobe{Biomass: pick(random, "a", "level", "a / b"), Fishing: pick(random, "b / level", "other")}
			study.Statistics = map[string]string{
				"y": pick(random, "median(a)", "mean(log(a))", "sd(a) / mean(level)"), "z": pick(random, "mean(a < level)", "max(mean(b > 0 && a < 1, iter))", "quantile(b, 0.1)"), "extra": "mean(a / b)",
			}
			_, err := client.CreateStudy(t.Context(), &pb.CreateStudyRequest{Study: study})
			must(t, err)
			years, scale, missing := pick(random, nil, []int32{2030}, []int32{2030, 2031, 2035}, []int32{1, 2}), pick(random, 1, 1, 0, 1e-153, 1e12), pick(random, 0, 0, 0.3, 0.99)
			told := map[string]bool{}
			for _, cell := range cells {
				for _, labels := range someLabels(random, study) {
					o := &pb.Observation{Parameters: cell, Labels: labels, Series: awkwardSeries(random, pick(random, 1, 10, 12, 12, 12, 16), years, scale, missing)}
					if key := fmt.Sprint(cell, labels); !told[key] {
						told[key] = true
						failure := &pb.Observation{Parameters: cell, Labels: labels, Failure: "crashed", FirstIteration: 9, Iterations: 4}
						_, err := client.ReportObservations(t.Context(), &pb.ReportObservationsRequest{Study: study.GetName(), Observations: []*pb.Observation{o, failure}[:pick(random, 1, 1, 1, 2)]})
						must(t, err)
					}
				}
			}
			p := page(t, client, study.GetName())
			if slip := slips.FindString(p.first(t, "main").text()); slip != "" {
				t.Errorf("the page says %q", slip)
			}
			checkInert(t, p)
		})
	}
}
