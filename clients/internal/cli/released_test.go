package cli

import (
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// usages lists each way to call a command and those below it, in the form of
// testdata/released: the command, then perhaps a flag or its shorthand, with "=" and the
// default if it takes a value.
func usages(cmd *cobra.Command) (all, required []string) {
	cmd.InitDefaultHelpFlag()
	cmd.InitDefaultVersionFlag()
	all = []string{cmd.CommandPath()}
	add := func(flag *pflag.Flag) {
		value := ""
		if flag.NoOptDefVal == "" {
			value = "=" + strings.Trim(flag.DefValue, "[]")
		}
		usage := cmd.CommandPath() + " --" + flag.Name + value
		all = append(all, usage)
		if flag.Shorthand != "" {
			all = append(all, usage+" -"+flag.Shorthand)
		}
		if flag.Annotations[cobra.BashCompOneRequiredFlag] != nil {
			required = append(required, usage+" (required)")
		}
	}
	cmd.LocalFlags().VisitAll(add)
	cmd.InheritedFlags().VisitAll(add)
	for _, child := range cmd.Commands() {
		childAll, childRequired := usages(child)
		all, required = append(all, childAll...), append(required, childRequired...)
	}
	return all, required
}

func TestTheReleasedCommandsAndFlagsRemain(t *testing.T) {
	for _, release := range []string{"e2ec5ed", "de4d03a"} {
		t.Run(release, func(t *testing.T) { checkUsages(t, "testdata/released/"+release+".txt") })
	}
}

func checkUsages(t *testing.T, path string) {
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	released := strings.Split(strings.TrimSpace(string(text)), "\n")
	root := newRootCommand()
	root.InitDefaultHelpCmd()
	root.InitDefaultCompletionCmd()
	all, required := usages(root)
	for _, usage := range released {
		if !slices.Contains(all, strings.TrimSuffix(usage, " (required)")) {
			t.Errorf("%q is gone, or has another default", usage)
		}
	}
	for _, usage := range required {
		command, _, _ := strings.Cut(usage, " --")
		if slices.Contains(released, command) && !slices.Contains(released, usage) {
			t.Errorf("%q was not required in the release", usage)
		}
	}
}
