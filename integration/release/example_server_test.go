package release_test

import (
	"context"
	"fmt"
	"log"

	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server"
)

// A program can call the service through the generated client, with no socket.
func Example_server() {
	ctx := context.Background()
	s, err := server.New(ctx, server.Options{})
	if err != nil {
		log.Fatal(err)
	}
	client := leadlinev1.NewStudyServiceClient(s.Conn())

	_, err = client.CreateStudy(ctx, &leadlinev1.CreateStudyRequest{Study: &leadlinev1.Study{
		Name:       "cod",
		Parameters: []*leadlinev1.Parameter{{Name: "Ftarget", Values: []float64{0.2, 0.3, 0.4}}},
		Objective:  &leadlinev1.Objective{Metric: "catch"},
	}})
	if err != nil {
		log.Fatal(err)
	}
	batch, err := client.SuggestCandidates(ctx, &leadlinev1.SuggestCandidatesRequest{Study: "cod"})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(batch.GetState(), len(batch.GetCandidates()))

	if err := s.Shutdown(ctx); err != nil {
		log.Fatal(err)
	}
	// Output: STATE_SEARCHING 3
}
