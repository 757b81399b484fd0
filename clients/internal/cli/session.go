package cli

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	leadline "github.com/leadline-opt/leadline/clients/go"
	"github.com/leadline-opt/leadline/clients/internal/pages"
	"github.com/leadline-opt/leadline/clients/internal/studyfile"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// A session is a command's connection and its study.
type session struct {
	*leadline.Client
	study *leadlinev1.Study
}

func (s session) result(ctx context.Context) (*leadlinev1.Result, error) {
	reply, err := s.GetResult(ctx, &leadlinev1.GetResultRequest{Study: s.study.GetName()})
	return reply.GetResult(), err
}

// candidates returns those in a state; the unspecified one stands for all.
func (s session) candidates(ctx context.Context, state leadlinev1.CandidateState) ([]*leadlinev1.Candidate, error) {
	return pages.Candidates(ctx, s, &leadlinev1.ListCandidatesRequest{Study: s.study.GetName(), State: state})
}

// withStudy returns the body of a command whose first argument is a study's name or file. Without
// arguments it is the only study there is.
func (t *target) withStudy(access access, do func(*cobra.Command, session, []string) error) func(*cobra.Command, []string) error {
	return func(cmd *cobra.Command, args []string) error {
		var name string
		var file *studyfile.File
		if len(args) > 0 {
			name, args = args[0], args[1:]
		}
		if slices.Contains([]string{".yaml", ".yml", ".json"}, strings.ToLower(filepath.Ext(name))) {
			var err error
			if file, err = studyfile.Read(name); err != nil {
				return err
			}
			name = file.Study.GetName()
		}
		needed := access
		if file == nil {
			needed = min(access, writes)
		}
		client, err := t.connect(cmd.Context(), needed, newConsole(cmd.ErrOrStderr()).logger())
		if err != nil {
			return err
		}
		defer client.Close()

		s := session{Client: client}
		if needed == creates {
			s.study, err = createStudy(cmd.Context(), client, file)
		} else {
			s.study, err = findStudy(cmd.Context(), client, name)
		}
		if err != nil {
			return err
		}
		return do(cmd, s, args)
	}
}

// createStudy creates the file's study or finds it again. The flags are those that overrode the file.
func createStudy(ctx context.Context, client *leadline.Client, file *studyfile.File, flags ...string) (*leadlinev1.Study, error) {
	reply, err := client.CreateStudy(ctx, &leadlinev1.CreateStudyRequest{Study: file.Study})
	if field, reason, ok := violation(err); ok && status.Code(err) == codes.AlreadyExists {
		return nil, fmt.Errorf("%s\nApply the change and keep every result with \"leadline update %s\", or give the study a new name",
			file.Locate(field, reason), strings.Join(append([]string{file.Path}, flags...), " "))
	}
	return reply.GetStudy(), locate(file, err)
}

// locate adds the line of the study file to a refusal of its settings.
func locate(file *studyfile.File, err error) error {
	if field, reason, ok := violation(err); ok && status.Code(err) == codes.InvalidArgument {
		return errors.New(file.Locate(field, reason))
	}
	return err
}

func findStudy(ctx context.Context, client *leadline.Client, name string) (*leadlinev1.Study, error) {
	problem := "say which study"
	if name != "" {
		reply, err := client.GetStudy(ctx, &leadlinev1.GetStudyRequest{Study: name})
		if status.Code(err) != codes.NotFound {
			return reply.GetStudy(), err
		}
		problem = fmt.Sprintf("the study %q was not found", name)
	}
	names, err := studyNames(ctx, client)
	switch {
	case err != nil:
		return nil, err
	case len(names) == 1 && name == "":
		return findStudy(ctx, client, names[0])
	case len(names) == 0:
		return nil, fmt.Errorf("%s; there is none yet", problem)
	case len(names) > 10:
		return nil, fmt.Errorf("%s; \"leadline list\" shows all %d", problem, len(names))
	default:
		return nil, fmt.Errorf("%s; the studies are %q", problem, names)
	}
}

func studyNames(ctx context.Context, client *leadline.Client) ([]string, error) {
	studies, err := pages.Studies(ctx, client)
	names := make([]string, len(studies))
	for i, study := range studies {
		names[i] = study.GetName()
	}
	return names, err
}

// studyCommand makes cmd one that works on a study, and lets a shell complete the study's name.
func studyCommand(cmd *cobra.Command, access access, do func(*cobra.Command, session, []string) error) *cobra.Command {
	t := &target{}
	t.addFlags(cmd)
	cmd.RunE = t.withStudy(access, do)
	cmd.ValidArgsFunction = func(cmd *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
		var names []string
		if len(args) == 0 {
			if client, err := t.connect(cmd.Context(), reads, nil); err == nil {
				defer client.Close()
				names, _ = studyNames(cmd.Context(), client) // the shell then offers files
			}
		}
		return slices.DeleteFunc(names, func(name string) bool { return !strings.HasPrefix(name, typed) }), cobra.ShellCompDirectiveDefault
	}
	return cmd
}
