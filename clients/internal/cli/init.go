package cli

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/spf13/cobra"

	"github.com/leadline-opt/leadline/clients/internal/studyfile"
)

func newInitCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "init [FILE]",
		Short: "Write a commented study file to begin from",
		Long:  "Write a commented study file to begin from: study.yaml unless FILE is given, and - is standard output.",
		Args:  cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			path := append(args, "study.yaml")[0]
			if path == "-" {
				_, err := io.WriteString(cmd.OutOrStdout(), studyfile.Starter)
				return err
			}
			file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
			if errors.Is(err, fs.ErrExist) {
				return fmt.Errorf("%s already exists, and was left as it is", path)
			} else if err != nil {
				return err
			}
			_, err = file.WriteString(studyfile.Starter)
			if err := errors.Join(err, file.Close()); err != nil {
				return err
			}
			fmt.Fprintf(cmd.ErrOrStderr(), "wrote %s; its comments say what to do next\n", path)
			return nil
		},
	}
}
