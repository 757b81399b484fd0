package fits_test

import (
	"fmt"
	"slices"
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/fits"
	"github.com/leadline-opt/leadline/server/internal/rig"
)

func TestStudiesAreListedByNameInPages(t *testing.T) {
	r := rig.Open(t, "")
	var names, listed []string
	for i := range fits.MostStudies + 6 {
		study := rig.StudyOf(t, rig.TwoByTwo)
		study.Name = fmt.Sprint("s", 999-i)
		_, err := r.CreateStudy(t.Context(), &pb.CreateStudyRequest{Study: study})
		r.OK(err)
		names = slices.Insert(names, 0, study.Name)
	}
	for req := (&pb.ListStudiesRequest{PageSize: 35}); ; {
		page, err := r.ListStudies(t.Context(), req)
		r.OK(err)
		rig.Want(t, "the page's size", len(page.GetStudies()), 35)
		for _, study := range page.GetStudies() {
			listed = append(listed, study.GetName())
		}
		if req.PageToken = page.GetNextPageToken(); req.PageToken == "" {
			break
		}
	}
	rig.Want(t, "the list", fmt.Sprint(listed), fmt.Sprint(names))
	rig.Want(t, "the size of the cache", r.Len(), fits.MostStudies)
	_, err := r.ListStudies(t.Context(), &pb.ListStudiesRequest{PageToken: "AA"})
	rig.WantRefusal(t, err, codes.InvalidArgument, "page_token", "AA")
}

func TestAStudyThatDoesNotExistTakesNoRoom(t *testing.T) {
	r := rig.Open(t, "")
	_, err := r.GetResult(t.Context(), &pb.GetResultRequest{Study: "s"})
	rig.Want(t, "the code", status.Code(err), codes.NotFound)
	rig.Want(t, "the size of the cache", r.Len(), 0)
}
