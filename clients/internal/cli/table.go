package cli

import (
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/leadline-opt/leadline/clients/internal/table"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// readTable reads a table from a file, or from standard input for "-", and shows the reader's notes.
// With an error it returns the rows that have no fault.
func readTable(cmd *cobra.Command, path string, study *leadlinev1.Study, options table.Options) ([]table.Row, error) {
	var results *table.Results
	var err error
	if path == "-" {
		results, err = table.Read(cmd.InOrStdin(), study, options)
	} else {
		results, err = table.ReadFile(path, study, options)
	}
	if results == nil {
		return nil, err
	}
	for _, note := range results.Notes {
		fmt.Fprintf(cmd.ErrOrStderr(), "%s: %s\n", tableName(path), note)
	}
	return results.Rows, err
}

// readFutures is readTable for a long table.
func readFutures(cmd *cobra.Command, path string, study *leadlinev1.Study, options table.Options) (*table.Futures, error) {
	input := cmd.InOrStdin()
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return nil, err
		}
		defer file.Close()
		input = file
	}
	futures, err := table.ReadFutures(interruptible{cmd.Context().Err, input}, study, options)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", tableName(path), err)
	}
	for _, note := range futures.Notes {
		fmt.Fprintf(cmd.ErrOrStderr(), "%s: %s\n", tableName(path), note)
	}
	return futures, nil
}

// An interruptible input ends when its command is interrupted.
type interruptible struct {
	interrupted func() error
	input       io.Reader
}

func (i interruptible) Read(p []byte) (int, error) {
	if err := i.interrupted(); err != nil {
		return 0, err
	}
	return i.input.Read(p)
}

func tableName(path string) string {
	if path == "-" {
		return "standard input"
	}
	return path
}
