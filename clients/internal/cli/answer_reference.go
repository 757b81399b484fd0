package cli

import (
	"github.com/leadline-opt/leadline/clients/internal/words"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// referenceText names the reference, and compares the best with it, or else each answer on a line of its own.
func referenceText(study *leadlinev1.Study, result *leadlinev1.Result) string {
	reference := result.GetReference()
	if reference == nil {
		return ""
	}
	text := words.Cell(study, reference)
	if !reference.GetSafe() && !isTuning(study, result) {
		text += ", which is not safe"
	}
	if against := result.GetBest().GetAgainstReference(); against != "" && len(result.GetAnswers()) == 0 {
		text += "\nThe best against it: " + against
	}
	for _, answer := range result.GetAnswers() {
		if against := answer.GetBest().GetAgainstReference(); against != "" {
			text += "\n  " + questionName(study, answer, answer.Limit) + " against it: " + against
		}
	}
	return text
}
