package cli

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/leadline-opt/leadline/clients/internal/pages"
	"github.com/leadline-opt/leadline/clients/internal/words"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

func newUpdateCommand() *cobra.Command {
	var t target
	var strategy strategyFlags
	var earlier []string
	cmd := &cobra.Command{
		Use:   "update STUDY_FILE",
		Short: "Apply a changed study file, and keep every result",
		Long: `Apply a changed study file, and keep every result: move a limit, change the budget, the strategy
or the grid, or add a label, a parameter or a question. A finished study reopens if cells become
plausible again. Runs that the new grid leaves out still inform the search, but are never its answer.

Flags such as --budget override the file's strategy, as they do for "leadline run".`,
		Example: "  leadline update study.yaml\n  leadline update study.yaml --earlier model=baseline",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			file, err := strategy.read(args[0])
			if err != nil {
				return err
			}
			request := &leadlinev1.UpdateStudyRequest{Study: file.Study.GetName(), Settings: file.Study}
			if len(earlier) > 0 {
				if request.Earlier, err = parsePoint(file.Study, "--earlier", strings.Join(earlier, ",")); err != nil {
					return err
				}
			}
			client, err := t.connect(cmd.Context(), writes, newConsole(cmd.ErrOrStderr()).logger())
			if err != nil {
				return err
			}
			defer client.Close()
			before, err := findStudy(cmd.Context(), client, request.GetStudy())
			if err != nil {
				return err
			}
			reply, err := client.UpdateStudy(cmd.Context(), request)
			if field, reason, _ := violation(err); strings.HasPrefix(field, "earlier") {
				return explainEarlier(before, request, field, reason)
			} else if err != nil {
				return locate(file, err)
			}
			s := session{client, reply.GetStudy()}
			result, err := s.result(cmd.Context())
			if err != nil {
				return err
			}
			observations, err := pages.Observations(cmd.Context(), s, s.study.GetName())
			if err != nil {
				return err
			}
			noteOffGrid(cmd.ErrOrStderr(), observations)
			return printStoredAnswer(cmd.OutOrStdout(), s.study, result, false)
		},
	}
	cmd.Flags().StringArrayVar(&earlier, "earlier", nil, "what a parameter that the file adds was in the runs so far, as `NAME=VALUE`; may be repeated")
	strategy.addName(cmd)
	strategy.add(cmd, everydayStrategy...)
	t.addFlags(cmd)
	return cmd
}

// explainEarlier words the server's refusal of a request's earlier values in terms of the flag.
func explainEarlier(before *leadlinev1.Study, request *leadlinev1.UpdateStudyRequest, field, reason string) error {
	var unsaid, flags []string
	for _, parameter := range request.GetSettings().GetParameters() {
		name := parameter.GetName()
		if parameter.GetOnlyFor() != nil { // The server knows whether any run has it.
			continue
		}
		if _, said := words.Value(request.GetEarlier(), name); !said && !slices.Contains(words.ParameterNames(before), name) {
			unsaid, flags = append(unsaid, name), append(flags, "--earlier "+words.Label(name+"=VALUE"))
		}
	}
	if len(unsaid) == 0 {
		return fmt.Errorf("--%s %s", field, reason)
	}
	return fmt.Errorf("the file adds %s to the parameters; to keep the runs so far, say which value they had: %s",
		words.Quoted(unsaid), strings.Join(flags, " "))
}

func noteOffGrid(out io.Writer, observations []*leadlinev1.Observation) {
	off := slices.DeleteFunc(observations, func(o *leadlinev1.Observation) bool { return !o.GetOffGrid() || o.GetFailure() != "" })
	if len(off) > 0 {
		fmt.Fprintf(out, "kept %s off the grid; such runs inform the search, but are never its answer\n", words.Count(len(off), "run"))
	}
}
