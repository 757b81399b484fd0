package cli

import (
	"cmp"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
)

func newArchiveCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "archive [STUDY]",
		Short: "Write a whole study as one zip file, for a reviewer or for safe keeping",
		Long: "Write a whole study as one zip file, for a reviewer or for safe keeping. It holds the study file,\n" +
			"every run and series as CSV, the seeds, the command, the controls and the report.",
		Example: "  leadline archive cod --out cod.zip",
		Args:    cobra.MaximumNArgs(1),
	}
	out := cmd.Flags().StringP("out", "o", "archive.zip", "write the archive to this `file`; - is standard output")
	return studyCommand(cmd, reads, func(cmd *cobra.Command, s session, _ []string) error {
		write := func(w io.Writer) error { return s.Archive(cmd.Context(), s.study.GetName(), w) }
		if *out == "-" {
			return write(cmd.OutOrStdout())
		}
		if err := replaceFile(*out, write); err != nil {
			return err
		}
		fmt.Fprintln(cmd.ErrOrStderr(), "wrote", *out)
		return nil
	})
}

// replaceFile leaves an earlier file as it is unless the new one is whole.
func replaceFile(path string, write func(io.Writer) error) error {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return fmt.Errorf("%s is not a file; name one with --out, or - for standard output", path)
	}
	partial, err := os.Create(path + ".part")
	if err != nil {
		return err
	}
	if err = cmp.Or(write(partial), partial.Sync(), partial.Close()); err == nil {
		err = os.Rename(partial.Name(), path)
	}
	if err != nil {
		_ = os.Remove(partial.Name())
	}
	return err
}

func newRestoreCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "restore FILE.zip",
		Short:   "Put an archived study into a database",
		Example: "  leadline restore cod.zip --db review.db\n  leadline restore cod.zip --name cod-2026",
		Args:    cobra.ExactArgs(1),
	}
	t := &target{}
	t.addFlags(cmd)
	name := cmd.Flags().String("name", "", "give the study this `name` in place of its own")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		file, err := os.Open(args[0])
		if err != nil {
			return err
		}
		defer file.Close()
		client, err := t.connect(cmd.Context(), creates, newConsole(cmd.ErrOrStderr()).logger())
		if err != nil {
			return err
		}
		defer client.Close()
		study, err := client.Restore(cmd.Context(), file, *name)
		if field, reason, ok := violation(err); ok && field == "archive" {
			return fmt.Errorf("%s %s", args[0], reason)
		} else if ok && status.Code(err) == codes.AlreadyExists {
			return fmt.Errorf("the study's name %s, with --name or --db", reason)
		} else if err != nil {
			return err
		}
		_, err = fmt.Fprintf(cmd.OutOrStdout(), "restored %s\n", study.GetName())
		return err
	}
	return cmd
}
