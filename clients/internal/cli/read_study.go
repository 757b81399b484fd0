package cli

import (
	"github.com/spf13/cobra"
	"google.golang.org/protobuf/encoding/protojson"

	"github.com/leadline-opt/leadline/clients/internal/studyfile"
)

// newReadStudyCommand lends the reader of study files to clients in other languages.
func newReadStudyCommand() *cobra.Command {
	return &cobra.Command{
		Use:    "__study FILE",
		Hidden: true,
		Args:   cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			file, err := studyfile.Read(args[0])
			if err != nil {
				return err
			}
			text, err := protojson.MarshalOptions{UseProtoNames: true}.Marshal(file.Study)
			if err == nil {
				_, err = cmd.OutOrStdout().Write(text)
			}
			return err
		},
	}
}
