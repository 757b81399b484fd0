package section

import (
	"fmt"

	"github.com/leadline-opt/leadline/server/internal/report/doc"
	"github.com/leadline-opt/leadline/server/internal/report/subject"
)

// referenceNote compares the best with the reference. A section of their own compares the other answers.
func (s opening) referenceNote() string {
	if s.Reference == nil {
		return ""
	}
	text := fmt.Sprintf("The reference is %s%s.", subject.Assign(s.Reference.Cell, s.Space.Parameters), doc.When(!s.Reference.Safe && !s.Answer.Tuned, ", which is not safe"))
	if against := s.Result.GetBest().GetAgainstReference(); against != "" && (len(s.Result.GetAnswers()) == 0 || s.Study.GetObjective().GetMetric() != "") {
		text += " The best compares with it as follows: " + against + "."
	}
	return text
}
