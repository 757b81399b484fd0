// Package runner runs a user's command as the simulator: it fills in the command, keeps a folder
// for each run, and reads the metrics from what the run leaves there.
package runner

import (
	"cmp"
	"fmt"
	"maps"
	"os"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"

	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"

	"github.com/leadline-opt/leadline/clients/internal/words"
)

var (
	// Other braces belong to the command, as in a line of awk or R.
	lonePlaceholder = regexp.MustCompile(`^(?:-*[\w.-]+=)?(\{[\pL_][\pL\d_.]*\})$`)
	notInVariable   = regexp.MustCompile(`\W`)
)

// A Command is a program and its arguments, in which {name} stands for a parameter's value, or for
// one of the run's own values. So does __name__.
type Command []string

// Check refuses a command with a placeholder that stands for nothing.
func (c Command) Check(study *leadlinev1.Study) error {
	var names, known []string
	for _, parameter := range study.GetParameters() {
		names = append(names, parameter.GetName())
		known = append(known, placeholder(parameter.GetName()))
	}
	var own []string
	for _, name := range slices.Sorted(maps.Keys(Run{study: study}.ownValues())) {
		names = append(names, name)
		own = append(own, placeholder(name))
	}
	for _, argument := range c {
		if match := lonePlaceholder.FindStringSubmatch(argument); match != nil && !slices.Contains(known, match[1]) && !slices.Contains(own, match[1]) {
			if match[1] == placeholder(iterationsName) || match[1] == placeholder(iterationsVariable) {
				return fmt.Errorf("%s in the command needs a study with short runs; add a line such as \"iterations: {full: 1000, min: 50}\"", match[1])
			}
			if match[1] == placeholder(firstName) || match[1] == placeholder(lastName) {
				return fmt.Errorf("%s in the command needs a study with statistics, whose runs are blocks of futures", match[1])
			}
			return fmt.Errorf("%s in the command is not a parameter; the study has %s, and every run has %s",
				match[1], strings.Join(known, " "), strings.Join(own, " "))
		}
	}
	return cmp.Or(c.checkQuoting(names), c.checkVariables(words.ParameterNames(study)))
}

// checkVariables refuses parameters that cannot reach the command: they would share a variable, and
// have no placeholder.
func (c Command) checkVariables(parameters []string) error {
	line := strings.Join(c.withBraces(parameters), " ")
	for _, name := range parameters {
		if rivals := sharingVariable(name, parameters); len(rivals) > 1 && !ownsVariable(name, rivals) && !strings.Contains(line, placeholder(name)) {
			return fmt.Errorf("the parameters %s would share the variable %s; give the command %s as an argument, or rename the parameter",
				words.Quoted(rivals), variable(name), placeholder(name))
		}
	}
	return nil
}

// variable returns the name of a parameter's variable, which has only what every shell accepts.
func variable(parameter string) string {
	return "LEADLINE_PARAM_" + notInVariable.ReplaceAllString(parameter, "_")
}

// sharingVariable returns the parameters that have the same variable as one of them. On Windows,
// case makes no difference.
func sharingVariable(name string, parameters []string) []string {
	return slices.DeleteFunc(slices.Clone(parameters), func(other string) bool {
		return variable(other) != variable(name) && (runtime.GOOS != "windows" || !strings.EqualFold(variable(other), variable(name)))
	})
}

// ownsVariable reports whether a variable can only be read as one parameter's: it has no rival, or it
// alone is spelt as the variable is.
func ownsVariable(name string, rivals []string) bool {
	return !slices.ContainsFunc(rivals, func(other string) bool {
		return other != name && (notInVariable.MatchString(name) || !notInVariable.MatchString(other))
	})
}

// ownValues returns what the placeholders other than parameters stand for. Those named in
// capitals are variables too.
func (r Run) ownValues() map[string]string {
	seed := strconv.Itoa(int(r.Candidate.GetSeed()))
	values := map[string]string{
		"LEADLINE_METRICS_FILE": r.Path(MetricsFile),
		"LEADLINE_RUN_DIR":      r.Dir,
		"LEADLINE_SEED":         seed,
		"seed":                  seed,
	}
	if full := r.study.GetIterations().GetFull(); full > 0 {
		values[iterationsName] = strconv.Itoa(int(cmp.Or(r.Candidate.GetIterations(), full)))
		values[iterationsVariable] = values[iterationsName]
	}
	if words.ByFuture(r.study) {
		first := r.Candidate.GetFirstIteration()
		for name, future := range map[string]int32{firstName: first, lastName: first + r.Candidate.GetIterations() - 1} {
			values[name] = strconv.Itoa(int(future))
			values["LEADLINE_"+strings.ToUpper(name)] = values[name]
		}
	}
	return values
}

// cellValues returns each parameter's label or number, as the command gets it.
func cellValues(candidate *leadlinev1.Candidate) map[string]string {
	values := map[string]string{}
	maps.Copy(values, candidate.GetLabels())
	for name, value := range candidate.GetParameters() {
		values[name] = words.Decimal(value)
	}
	return values
}

// parameterValues is cellValues with NA for each parameter that the cell lacks.
func (r Run) parameterValues() map[string]string {
	values := cellValues(r.Candidate)
	for _, parameter := range r.study.GetParameters() {
		if _, has := values[parameter.GetName()]; !has && parameter.GetOnlyFor() != nil {
			values[parameter.GetName()] = "NA"
		}
	}
	return values
}

// For returns the command with a run's values filled in. A parameter wins over one of the run's own
// values of that name, and ${name} is left for a shell.
func (c Command) For(run Run) []string {
	values := run.ownValues()
	maps.Copy(values, run.parameterValues())
	var pairs []string
	for _, name := range slices.Sorted(maps.Keys(values)) {
		pairs = append(pairs, "$"+placeholder(name), "$"+placeholder(name), placeholder(name), values[name])
	}
	replacer := strings.NewReplacer(pairs...)
	filled := make([]string, len(c))
	for i, argument := range c.withBraces(slices.Collect(maps.Keys(values))) {
		filled[i] = replacer.Replace(argument)
	}
	return filled
}

// withEachLabel returns the command with further arguments: what its own become under each label,
// as models/{model}.R does.
func (c Command) withEachLabel(study *leadlinev1.Study) Command {
	const most = 2000
	all := slices.Clone(c.withBraces(words.ParameterNames(study)))
	for _, parameter := range study.GetParameters() {
		for _, argument := range all {
			for _, label := range parameter.GetLabels() {
				if filled := strings.ReplaceAll(argument, placeholder(parameter.GetName()), label); filled != argument && len(all) < most {
					all = append(all, filled)
				}
			}
		}
	}
	return all
}

func placeholder(name string) string { return "{" + name + "}" }

// Variables returns the NAME=value pairs that a run adds to its environment.
func (r Run) Variables() []string {
	pairs := []string{"LEADLINE_CANDIDATE_ID=" + r.Candidate.GetId()}
	own := r.ownValues()
	for _, name := range slices.Sorted(maps.Keys(own)) {
		if strings.HasPrefix(name, "LEADLINE_") {
			pairs = append(pairs, name+"="+own[name])
		}
	}
	parameters := r.parameterValues()
	names := slices.Sorted(maps.Keys(parameters))
	for _, name := range names {
		if ownsVariable(name, sharingVariable(name, names)) {
			pairs = append(pairs, variable(name)+"="+parameters[name])
		}
	}
	return pairs
}

// Environ returns this process's environment without the server's token, which a simulator that
// prints its environment would put in a log.
func Environ() []string {
	return slices.DeleteFunc(os.Environ(), func(pair string) bool { return strings.HasPrefix(pair, "LEADLINE_TOKEN=") })
}
