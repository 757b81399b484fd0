// Package cli is the leadline command line, with one file for each command.
//
// A command writes results to cmd.OutOrStdout and progress to cmd.ErrOrStderr, stops when
// cmd.Context is cancelled, and returns its error for Main to print.
package cli

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/leadline-opt/leadline/server"
)

// Exit codes.
const (
	exitOK          = 0
	exitFailure     = 1
	exitUsage       = 2
	exitInterrupted = 130
)

// Main runs the command line and returns its exit code. The first interrupt asks the command to
// stop; a second one ends the process at once.
func Main(args []string) int {
	limitGarbage()
	hidePasswords()
	signals := []os.Signal{os.Interrupt, syscall.SIGTERM}
	if !signal.Ignored(syscall.SIGHUP) { // catching it would undo nohup
		signals = append(signals, syscall.SIGHUP)
	}
	ctx, stop := signal.NotifyContext(context.Background(), signals...)
	defer stop()
	context.AfterFunc(ctx, stop)
	return execute(ctx, args, os.Stdin, os.Stdout, os.Stderr)
}

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "leadline",
		Short: "Find the best safe setting of an expensive simulator from a few runs",
		Example: `  leadline demo
  leadline init
  leadline run study.yaml --jobs 8 -- Rscript mse.R {Ftarget} {Btrigger} {seed}`,
		Version:       server.Version,
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.AddCommand(
		newDemoCommand(), newReplayCommand(),
		newInitCommand(), newRunCommand(), newWatchdogCommand(), newReadStudyCommand(),
		newAskCommand(), newTellCommand(), newReleaseCommand(),
		newStatusCommand(), newListCommand(), newReportCommand(), newExportCommand(),
		newPredictCommand(), newDiagnosticsCommand(), newTradeOffsCommand(),
		newUpdateCommand(), newWithdrawCommand(), newDeleteCommand(), newArchiveCommand(), newRestoreCommand(),
		newServeCommand(),
	)
	return root
}

func execute(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	root := newRootCommand()
	root.SetArgs(append([]string{}, args...)) // cobra takes nil to mean os.Args
	root.SetIn(stdin)
	root.SetOut(stdout)
	root.SetErr(stderr)

	// An error from before a command starts is about how it was called.
	started := false
	root.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error {
		if err := cmd.ValidateRequiredFlags(); err != nil {
			return err
		}
		if err := cmd.ValidateFlagGroups(); err != nil {
			return err
		}
		started = true
		return nil
	}

	cmd, err := root.ExecuteContextC(ctx)
	if err == nil {
		return exitOK
	}
	fmt.Fprintln(stderr, "leadline:", errorText(err))
	switch {
	case !started:
		fmt.Fprintf(stderr, "Run \"%s --help\" for usage.\n", cmd.CommandPath())
		return exitUsage
	case ctx.Err() != nil:
		return exitInterrupted
	default:
		return exitFailure
	}
}
