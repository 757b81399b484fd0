package service

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// Predict implements the RPC.
func (s *Service) Predict(ctx context.Context, req *pb.PredictRequest) (*pb.PredictResponse, error) {
	if err := checkCount("points", len(req.GetPoints()), maxPredictPoints); err != nil {
		return nil, err
	}
	size, err := recordPages.size(req.GetPageSize())
	if err != nil {
		return nil, err
	}
	var reply *pb.PredictResponse
	err = s.withStudy(req.GetStudy(), func(e *entry) (err error) {
		reply, err = answer(ctx, s, e, req, func(ctx context.Context, v *view, f *fit) (reply *pb.PredictResponse, err error) {
			reply = &pb.PredictResponse{}
			if len(req.GetPoints()) == 0 {
				reply.Predictions, reply.NextPageToken, err = predictGrid(ctx, v, f.belief, size, req.GetPageToken())
				return reply, err
			}
			if req.GetPageToken() != "" {
				return nil, badPageToken(req.GetPageToken())
			}
			cells, err := v.settings.cellsOf(req.GetPoints())
			if err == nil {
				reply.Predictions, err = v.settings.predict(ctx, f.belief, cells)
			}
			return reply, err
		})
		return err
	})
	return reply, err
}

// predictGrid predicts one page of the grid. A token is the index of the page's first cell,
// after a prefix that ties it to the settings, which give the index its meaning.
func predictGrid(ctx context.Context, v *view, belief *core.Belief, size int, token string) ([]*pb.Prediction, string, error) {
	search := v.settings.search
	if search.CellCount() == 0 {
		return nil, "", invalid("points", "is empty, but a study with a continuous parameter has no grid to predict")
	}
	prefix := fmt.Sprintf("g%x-", v.study.SettingsRevision)
	start := 0
	if token != "" {
		index, ours := strings.CutPrefix(token, prefix)
		var err error
		if start, err = strconv.Atoi(index); !ours || err != nil || start < 0 || start >= search.CellCount() {
			return nil, "", badPageToken(token)
		}
	}
	cells := make([]core.Cell, min(size, search.CellCount()-start))
	for i := range cells {
		cells[i] = search.CellAt(start + i)
	}
	predictions, err := v.settings.predict(ctx, belief, cells)
	if err != nil {
		return nil, "", err
	}
	var budget pageBudget
	for i, p := range predictions {
		if !budget.admits(p) {
			predictions = predictions[:i]
			break
		}
	}
	if end := start + len(predictions); end < search.CellCount() {
		return predictions, prefix + strconv.Itoa(end), nil
	}
	return predictions, "", nil
}

func (s *settings) predict(ctx context.Context, belief *core.Belief, cells []core.Cell) ([]*pb.Prediction, error) {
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
		result[i] = s.prediction(&predictions[i])
		result[i].Score = scores[i]
	}
	return result, nil
}

// scoredPrediction is prediction with the score, which core leaves to be asked for.
func (s *settings) scoredPrediction(ctx context.Context, belief *core.Belief, p *core.Prediction) (*pb.Prediction, error) {
	if p == nil {
		return nil, nil
	}
	cell := slices.Clone(p.Cell)
	if i := s.models(); i >= 0 {
		cell[i] = s.search.Levels(i)[0] // A rule has the same score under every model.
	}
	scores, err := belief.Score(ctx, []core.Cell{cell})
	if err != nil {
		return nil, err
	}
	result := s.prediction(p)
	result.Score = scores[0]
	return result, nil
}

// prediction returns nil for nil.
func (s *settings) prediction(p *core.Prediction) *pb.Prediction {
	if p == nil {
		return nil
	}
	numbers, labels := s.named(p.Cell)
	return &pb.Prediction{
		Parameters:     numbers,
		Labels:         labels,
		Estimates:      protoEstimates(p.Estimates),
		ChanceOfSafe:   p.ChanceOfSafe,
		ChanceOfBetter: p.ChanceOfBetter,
		Plausible:      p.Plausible,
		Simulated:      p.Simulated,
	}
}
