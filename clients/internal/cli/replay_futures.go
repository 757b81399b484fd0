package cli

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/leadline-opt/leadline/clients/internal/replay"
	"github.com/leadline-opt/leadline/clients/internal/table"
	"github.com/leadline-opt/leadline/clients/internal/words"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// statisticFlags give a replay what statistics and iterations.block give a study.
type statisticFlags struct {
	statistics []string
	block      int32
}

func (f *statisticFlags) add(flags *pflag.FlagSet) {
	flags.StringArrayVar(&f.statistics, "statistic", nil, "search a table of futures, with this metric as `NAME=FORMULA`; may be repeated")
	flags.Int32Var(&f.block, "block", 0, "with --statistic, run this `number` of futures at a time (default: a fortieth of them)")
}

func (f *statisticFlags) apply(study *leadlinev1.Study) error {
	if len(f.statistics) == 0 {
		if f.block != 0 {
			return errors.New("--block needs --statistic")
		}
		return nil
	}
	study.Statistics, study.Iterations = map[string]string{}, &leadlinev1.Iterations{Block: f.block}
	for _, text := range f.statistics {
		name, formula, _ := strings.Cut(text, "=")
		if name = strings.TrimSpace(name); name == "" || formula == "" || strings.ContainsAny(name, "(<>") {
			return fmt.Errorf("--statistic %q is not NAME=FORMULA, as in 'catch=median(catch)'", text)
		} else if study.GetStatistics()[name] != "" {
			return fmt.Errorf("--statistic names %q twice", name)
		}
		study.Statistics[name] = strings.TrimSpace(formula)
	}
	for _, name := range words.NeededMetrics(study) {
		if study.GetStatistics()[name] == "" {
			return fmt.Errorf("the metric %q has no formula; add --statistic '%s=FORMULA'", name, name)
		}
	}
	return nil
}

// readFinished reads a table of metrics, or for a study with statistics one of futures.
func readFinished(cmd *cobra.Command, path string, study *leadlinev1.Study, options table.Options) (*replay.Table, error) {
	if !words.ByFuture(study) {
		rows, err := readTable(cmd, path, study, options)
		if err != nil {
			return nil, err
		}
		return replay.New(study, rows), nil
	}
	futures, err := readFutures(cmd, path, study, options)
	if err != nil {
		return nil, err
	}
	defer futures.Close()
	var rows []table.Row
	for part, err := range inParts(tableName(path), futures) {
		if rows = append(rows, part...); err != nil {
			return nil, err
		}
	}
	finished, err := replay.NewByFuture(study, rows)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", tableName(path), err)
	}
	return finished, nil
}
