package section

import (
	"context"

	"github.com/leadline-opt/leadline/server/internal/report/doc"
	"github.com/leadline-opt/leadline/server/internal/report/subject"
)

// A referenceSection compares each of several answers with the reference. The opening does so for the best.
type referenceSection struct{ subject.Subject }

func (referenceSection) heading() (id, title string) { return "reference", "Against the reference" }

func (s referenceSection) blocks(context.Context) ([]doc.Block, error) {
	t := &doc.Table{Head: []doc.Entry{doc.Words("Answer"), doc.Words("Against the reference")}}
	for i, a := range s.Result.GetAnswers() {
		if against := a.GetBest().GetAgainstReference(); against != "" {
			name := subject.Assign(s.Answer.Answers[i].Best.Cell, s.Space.Parameters)
			if goal := s.Goal.Under(a.Limit); a.Limit != nil {
				name += ", under " + goal.Varied.String() + " " + goal.Varied.Rule()
			}
			t.Rows = append(t.Rows, doc.Row{Entries: []doc.Entry{doc.Words(name), doc.Words(against)}})
		}
	}
	if len(t.Rows) == 0 {
		return nil, nil
	}
	return []doc.Block{doc.Paragraph("The reference is %s.%s", subject.Assign(s.Reference.Cell, s.Space.Parameters),
		doc.When(s.Evidence.Effort.ByFuture, " Each answer is compared with it future by future, and the brackets hold the 95% Monte Carlo interval.")), {Table: t}}, nil
}
