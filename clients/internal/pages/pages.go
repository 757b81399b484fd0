// Package pages reads the service's paged lists to their end.
package pages

import (
	"context"

	"google.golang.org/grpc"

	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// Studies returns every study, without its points.
func Studies(ctx context.Context, service leadlinev1.StudyServiceClient) ([]*leadlinev1.Study, error) {
	request := &leadlinev1.ListStudiesRequest{}
	return all(ctx, service.ListStudies, request, &request.PageToken, (*leadlinev1.ListStudiesResponse).GetStudies)
}

// Candidates returns every candidate that a request selects. It changes the request's page token.
func Candidates(ctx context.Context, service leadlinev1.StudyServiceClient, request *leadlinev1.ListCandidatesRequest) ([]*leadlinev1.Candidate, error) {
	return all(ctx, service.ListCandidates, request, &request.PageToken, (*leadlinev1.ListCandidatesResponse).GetCandidates)
}

// Observations returns every observation of a study that has not been withdrawn, without its series.
func Observations(ctx context.Context, service leadlinev1.StudyServiceClient, study string) ([]*leadlinev1.Observation, error) {
	request := &leadlinev1.ListObservationsRequest{Study: study, OmitSeries: true}
	return all(ctx, service.ListObservations, request, &request.PageToken, (*leadlinev1.ListObservationsResponse).GetObservations)
}

// EachWithSeries visits those observations with their series, of which only a page is in memory.
func EachWithSeries(ctx context.Context, service leadlinev1.StudyServiceClient, study string, visit func(*leadlinev1.Observation) error) error {
	for request := (&leadlinev1.ListObservationsRequest{Study: study}); ; {
		page, err := service.ListObservations(ctx, request)
		if err != nil {
			return err
		}
		for _, o := range page.GetObservations() {
			if err := visit(o); err != nil {
				return err
			}
		}
		if request.PageToken = page.GetNextPageToken(); request.GetPageToken() == "" {
			return nil
		}
	}
}

func all[Request any, Page interface{ GetNextPageToken() string }, Item any](
	ctx context.Context,
	list func(context.Context, Request, ...grpc.CallOption) (Page, error),
	request Request,
	token *string,
	itemsOf func(Page) []Item,
) ([]Item, error) {
	var items []Item
	for {
		page, err := list(ctx, request)
		if err != nil {
			return nil, err
		}
		items = append(items, itemsOf(page)...)
		if *token = page.GetNextPageToken(); *token == "" {
			return items, nil
		}
	}
}
