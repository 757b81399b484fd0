package verdict

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/ledger"
	"github.com/leadline-opt/leadline/server/internal/refusal"
	"github.com/leadline-opt/leadline/server/internal/study"
)

// Predict answers a request whose page has at most size cells.
func Predict(ctx context.Context, v *ledger.View, belief *core.Belief, req *pb.PredictRequest, size int) (reply *pb.PredictResponse, err error) {
	reply = &pb.PredictResponse{}
	if len(req.GetPoints()) == 0 {
		reply.Predictions, reply.NextPageToken, err = predictGrid(ctx, v, belief, size, req.GetPageToken())
		return reply, err
	}
	if req.GetPageToken() != "" {
		return nil, ledger.BadPageToken(req.GetPageToken())
	}
	cells, err := v.Settings.CellsOf(req.GetPoints())
	if err == nil {
		reply.Predictions, err = predict(ctx, v.Settings, belief, cells)
	}
	return reply, err
}

// predictGrid predicts one page of the grid. A token is the index of the page's first cell,
// after a prefix that ties it to the settings, which give the index its meaning.
func predictGrid(ctx context.Context, v *ledger.View, belief *core.Belief, size int, token string) ([]*pb.Prediction, string, error) {
	search := v.Settings.Search
	if search.CellCount() == 0 {
		return nil, "", refusal.Invalid("points", "is empty, but a study with a continuous parameter has no grid to predict")
	}
	prefix := fmt.Sprintf("g%x-", v.SettingsRevision())
	start := 0
	if token != "" {
		index, ours := strings.CutPrefix(token, prefix)
		var err error
		if start, err = strconv.Atoi(index); !ours || err != nil || start < 0 || start >= search.CellCount() {
			return nil, "", ledger.BadPageToken(token)
		}
	}
	cells := make([]core.Cell, min(size, search.CellCount()-start))
	for i := range cells {
		cells[i] = search.CellAt(start + i)
	}
	predictions, err := predict(ctx, v.Settings, belief, cells)
	if err != nil {
		return nil, "", err
	}
	var budget ledger.PageBudget
	for i, p := range predictions {
		if !budget.Admits(p) {
			predictions = predictions[:i]
			break
		}
	}
	if end := start + len(predictions); end < search.CellCount() {
		return predictions, prefix + strconv.Itoa(end), nil
	}
	return predictions, "", nil
}

func predict(ctx context.Context, s *study.Settings, belief *core.Belief, cells []core.Cell) ([]*pb.Prediction, error) {
	predictions, err := belief.Predict(ctx, cells)
	if err != nil {
		return nil, err
	}
	scores, err := belief.Score(ctx, cells)
	if err != nil {
		return nil, err
	}
	result := make([]*pb.Prediction, len(cells))
	for i := range predictions {
		result[i] = s.Prediction(&predictions[i])
		result[i].Score = scores[i]
	}
	return result, nil
}

// scoredPrediction is prediction with the score, which core leaves to be asked for.
func scoredPrediction(ctx context.Context, s *study.Settings, belief *core.Belief, p *core.Prediction) (*pb.Prediction, error) {
	if p == nil {
		return nil, nil
	}
	cell := slices.Clone(p.Cell)
	if i := s.Models(); i >= 0 {
		cell[i] = s.Search.Levels(i)[0] // A rule has the same score under every model.
	}
	scores, err := belief.Score(ctx, []core.Cell{cell})
	if err != nil {
		return nil, err
	}
	result := s.Prediction(p)
	result.Score = scores[0]
	return result, nil
}
