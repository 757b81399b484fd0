package cli

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/leadline-opt/leadline/clients/internal/studyfile"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/spec"
)

// questionFlags give a replay what for_each, across and trade_off give a study.
type questionFlags struct {
	forEach, weights, tradeOffs []string
	across, safe                string
}

func (f *questionFlags) add(flags *pflag.FlagSet) {
	flags.StringSliceVar(&f.forEach, "for-each", nil, "give an answer for each combination of the values of these `columns`")
	flags.StringVar(&f.across, "across", "", "find one rule for all the models that this `column` names")
	flags.StringVar(&f.safe, "safe", "", "`when` a rule is safe across models: in-each (the default) or on-average")
	flags.StringSliceVar(&f.weights, "weights", nil, "the models' weights, as `MODEL=WEIGHT,...` (default: equal ones)")
	flags.StringArrayVar(&f.tradeOffs, "trade-off", nil, "give an answer for each limit of a metric, as `METRIC=LIMIT,...`")
}

func (f *questionFlags) apply(study *leadlinev1.Study) error {
	for _, name := range f.forEach {
		study.ForEach = append(study.ForEach, strings.TrimSpace(name))
	}
	if err := f.applyAcross(study); err != nil {
		return err
	}
	for _, text := range f.tradeOffs {
		more, err := parseTradeOff(text, study.GetConstraints())
		switch {
		case err != nil:
			return err
		case study.GetTradeOff() == nil:
			study.TradeOff = more
		case study.GetTradeOff().GetMetric() != more.GetMetric():
			return fmt.Errorf("--trade-off names both %q and %q; a search trades one metric against the objective", study.GetTradeOff().GetMetric(), more.GetMetric())
		default:
			study.TradeOff.Limits = append(study.TradeOff.Limits, more.GetLimits()...)
		}
	}
	return nil
}

func (f *questionFlags) applyAcross(study *leadlinev1.Study) error {
	if f.across == "" {
		if f.safe != "" || len(f.weights) > 0 {
			return errors.New("--safe and --weights need --across")
		}
		return nil
	}
	study.Across = &leadlinev1.Across{Parameter: strings.TrimSpace(f.across)}
	if strings.HasPrefix(f.across, "{") {
		written, err := studyfile.ParseSetting("--across", "across: "+f.across)
		if err != nil {
			return err
		}
		study.Across = written.GetAcross()
	}
	if across := study.GetAcross().ProtoReflect(); f.safe != "" {
		if err := studyfile.Set(across, across.Descriptor().Fields().ByName("safe"), f.safe); err != nil {
			return fmt.Errorf("--safe is %q; %w", f.safe, err)
		}
	}
	for _, pair := range f.weights {
		cut := strings.LastIndex(pair, "=")
		weight, err := spec.ParseLimit(strings.TrimSpace(pair[cut+1:]))
		if cut < 0 || err != nil {
			return fmt.Errorf("--weights has %q, which is not MODEL=NUMBER", pair)
		}
		model := strings.TrimSpace(pair[:cut])
		if _, twice := study.GetAcross().GetWeights()[model]; twice {
			return fmt.Errorf("--weights names %q twice", model)
		}
		if study.Across.Weights == nil {
			study.Across.Weights = map[string]float64{}
		}
		study.Across.Weights[model] = weight
	}
	return nil
}

var tradeOffPattern = regexp.MustCompile(`^(.+?)\s*(<=|>=|=|:)\s*\[?([^\]]*)\]?$`)

// parseTradeOff reads "iav=0.1,0.2", with : or the limit's own <= or >= as well, or a study file's form.
func parseTradeOff(text string, constraints []*leadlinev1.Constraint) (*leadlinev1.TradeOffLimits, error) {
	if strings.HasPrefix(text, "{") {
		written, err := studyfile.ParseSetting("--trade-off", "trade_off: "+text)
		return written.GetTradeOff(), err
	}
	parts := tradeOffPattern.FindStringSubmatch(strings.TrimSpace(text))
	if parts == nil {
		return nil, fmt.Errorf("--trade-off %q gives no limits; write it as in iav=0.1,0.15,0.2", text)
	}
	metric, operator := parts[1], parts[2]
	upper := !slices.ContainsFunc(constraints, func(c *leadlinev1.Constraint) bool { return c.GetMetric() == metric }) ||
		slices.ContainsFunc(constraints, func(c *leadlinev1.Constraint) bool { return c.GetMetric() == metric && c.Max != nil })
	if operator == "<=" && !upper || operator == ">=" && upper {
		return nil, fmt.Errorf("--trade-off %q is on the wrong side: its limits are upper ones, unless --constraint gives %s only a lower limit", text, metric)
	}
	limits, err := parseLimits(parts[3])
	if err != nil {
		return nil, fmt.Errorf("--trade-off %w", err)
	}
	return &leadlinev1.TradeOffLimits{Metric: metric, Limits: limits}, nil
}
