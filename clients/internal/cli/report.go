package cli

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"github.com/leadline-opt/leadline/clients/internal/words"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

var figureFormats = map[string]leadlinev1.ReportFormat{
	"svg": leadlinev1.ReportFormat_REPORT_FORMAT_SVG,
	"png": leadlinev1.ReportFormat_REPORT_FORMAT_PNG,
}

func newReportCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "report [STUDY]",
		Short:   "Write a study's report as one HTML page",
		Example: "  leadline report cod --out cod.html\n  leadline report cod --figures figures --format png",
	}
	out := cmd.Flags().StringP("out", "o", "report.html", "write the page to this `file`; - is standard output")
	figures := cmd.Flags().String("figures", "", "also save each figure in this `folder`")
	format := cmd.Flags().String("format", "svg", "the figures' `format`: svg or png")
	cmd.Args = cobra.MatchAll(cobra.MaximumNArgs(1), func(cmd *cobra.Command, _ []string) error {
		if _, ok := figureFormats[*format]; !ok {
			return fmt.Errorf("--format is %q; it must be svg or png", *format)
		}
		if cmd.Flags().Changed("format") && *figures == "" {
			return errors.New("--format needs --figures")
		}
		return nil
	})
	return studyCommand(cmd, reads, func(cmd *cobra.Command, s session, _ []string) error {
		if err := s.savePage(cmd, *out); err != nil || *figures == "" {
			return err
		}
		return s.saveFigures(cmd, *figures, figureFormats[*format])
	})
}

// report says now and then that it is still waiting: soon at first, and then once a minute.
func (s session) report(cmd *cobra.Command, what string, format leadlinev1.ReportFormat) (reply *leadlinev1.GetReportResponse, err error) {
	done, start := make(chan struct{}), time.Now()
	go func() {
		defer close(done)
		reply, err = s.GetReport(cmd.Context(), &leadlinev1.GetReportRequest{Study: s.study.GetName(), Format: format})
	}()
	for pause := 10 * time.Second; ; pause = min(2*pause, time.Minute) {
		select {
		case <-done:
			return reply, err
		case <-time.After(pause):
			fmt.Fprintf(cmd.ErrOrStderr(), "still making %s (%v so far)\n", what, time.Since(start).Round(time.Second))
		}
	}
}

func (s session) savePage(cmd *cobra.Command, path string) error {
	reply, err := s.report(cmd, "the report", leadlinev1.ReportFormat_REPORT_FORMAT_UNSPECIFIED)
	if err != nil {
		return err
	}
	if len(reply.GetFiles()) != 1 {
		return fmt.Errorf("the server sent %d files for the page", len(reply.GetFiles()))
	}
	page := reply.GetFiles()[0].GetContent()
	if path == "-" {
		_, err := cmd.OutOrStdout().Write(page)
		return err
	}
	if err := os.WriteFile(path, page, 0o666); err != nil {
		return err
	}
	fmt.Fprintln(cmd.ErrOrStderr(), "wrote", path)
	return nil
}

func (s session) saveFigures(cmd *cobra.Command, dir string, format leadlinev1.ReportFormat) error {
	reply, err := s.report(cmd, "the figures", format)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	for _, file := range reply.GetFiles() {
		if err := os.WriteFile(filepath.Join(dir, filepath.Base(file.GetName())), file.GetContent(), 0o666); err != nil {
			return err
		}
	}
	fmt.Fprintf(cmd.ErrOrStderr(), "wrote %s to %s\n", words.Count(len(reply.GetFiles()), "figure"), dir)
	return nil
}
