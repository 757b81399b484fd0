package cli

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/leadline-opt/leadline/clients/internal/studyfile"
	"github.com/leadline-opt/leadline/clients/internal/words"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// strategyHelp describes each field of Strategy. The help of an enum goes on with its values.
var strategyHelp = map[protoreflect.Name]string{
	"preset":              "the `name` of the defaults",
	"acquisition":         "the `name` of the way to choose cells",
	"batch_size":          "the `number` of cells in a round (default 8)",
	"seed":                "the search's random `number`",
	"budget":              "stop after this `number` of simulations",
	"tolerance":           "the least `gain` in the objective that counts as better",
	"certainty":           "go on until the `probability` that no cell is better is this high",
	"threshold":           "the `probability` of being safe and better above which a cell is plausible",
	"initial_size":        "the `number` of cells that are spread out at first",
	"kernel":              "the `name` of the emulators' kernel",
	"trend":               "the `name` of their trend",
	"transform":           "the `name` of the scale on which metrics are emulated",
	"kriging":             "the `kind` of kriging",
	"xi":                  "the `margin` that EI and AEI add to the incumbent",
	"kg_draws":            "estimate the knowledge gradient from this `number` of draws (default: exact)",
	"constraint_draws":    "n_c, the `number` of outcomes of the constraints over which cKG averages",
	"objective_quantiles": "n_y, the `number` of quantiles that yield high-value points",
}

// everydayStrategy are the fields that may override a study file.
var everydayStrategy = []protoreflect.Name{"preset", "acquisition", "batch_size", "seed", "budget", "certainty"}

// strategyFlags are the settings of a strategy that the command line gave.
type strategyFlags struct {
	values *leadlinev1.Strategy
	given  []protoreflect.FieldDescriptor // since a value of 0 counts too
	typed  []string
	name   string // of the study, in place of the file's
}

func (f *strategyFlags) addName(cmd *cobra.Command) {
	cmd.Flags().Func("name", "the study's `name`, in place of the file's", func(text string) error {
		f.typed = append(f.typed, "--name", text)
		return (*filled)(&f.name).Set(text)
	})
}

// add adds a flag for each named field, or without names for all. It takes what a study file does.
func (f *strategyFlags) add(cmd *cobra.Command, names ...protoreflect.Name) {
	f.values = &leadlinev1.Strategy{}
	message := f.values.ProtoReflect()
	fields := message.Descriptor().Fields()
	for i := range fields.Len() {
		field := fields.Get(i)
		if len(names) > 0 && !slices.Contains(names, field.Name()) {
			continue
		}
		name, help := strings.ReplaceAll(string(field.Name()), "_", "-"), strategyHelp[field.Name()]
		var choices []string
		if enum := field.Enum(); enum != nil {
			for j := 1; j < enum.Values().Len(); j++ {
				choices = append(choices, words.EnumNumber(enum, enum.Values().Get(j).Number()))
			}
			help += ": " + strings.Join(choices, ", ")
		}
		cmd.Flags().Func(name, help, func(text string) error {
			f.given, f.typed = append(f.given, field), append(f.typed, "--"+name, text)
			return studyfile.Set(message, field, text)
		})
		// Registering fails only for a flag that is missing or has a completion already.
		_ = cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp))
	}
}

// read reads a study file, with the flags in place of its own settings.
func (f *strategyFlags) read(path string) (*studyfile.File, error) {
	file, err := studyfile.Read(path)
	if err != nil {
		return nil, err
	}
	if f.name != "" {
		file.OverrideName(f.name)
	}
	for _, field := range f.given {
		file.OverrideStrategy(field, f.values.ProtoReflect().Get(field))
	}
	return file, nil
}
