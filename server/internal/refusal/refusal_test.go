package refusal

import (
	"errors"
	"io"
	"strings"
	"testing"
	"unicode/utf8"

	"google.golang.org/genproto/googleapis/rpc/errdetails"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/leadline-opt/leadline/core"
)

func violations(t *testing.T, err error) []*errdetails.BadRequest_FieldViolation {
	t.Helper()
	details := status.Convert(err).Details()
	if len(details) != 1 {
		t.Fatalf("%v has the details %v", err, details)
	}
	return details[0].(*errdetails.BadRequest).GetFieldViolations()
}

func TestAFieldMovesIntoItsParent(t *testing.T) {
	for code, err := range map[codes.Code]error{
		codes.NotFound:        New(codes.NotFound, Keyed("labels", "rule"), "is %d", 3),
		codes.InvalidArgument: &core.FieldError{Field: `labels["rule"]`, Reason: "is 3"},
	} {
		err = Within(Item("points", 2), err)
		if v := violations(t, err)[0]; status.Code(err) != code || v.GetField() != `points[2].labels["rule"]` || v.GetDescription() != "is 3" {
			t.Errorf("got %v with %v", err, v)
		}
	}
	if Within("points", nil) != nil || !errors.Is(Within("points", io.EOF), io.EOF) {
		t.Error("an error about no field was changed")
	}
}

func TestAdviceIsInTheMessageButNotInTheDetails(t *testing.T) {
	err := &Error{Code: codes.InvalidArgument, Field: "a", Reason: "is 1", Advice: "; try 2", Others: []*Error{{Field: "b", Reason: "is 3"}}}
	if message := status.Convert(err).Message(); message != "a is 1; b is 3; try 2" {
		t.Errorf("the message is %q", message)
	}
	if v := violations(t, err); len(v) != 2 || v[0].GetDescription() != "is 1" || v[1].GetField() != "b" {
		t.Errorf("the details are %v", v)
	}
}

func TestALongRefusalFitsInAHeader(t *testing.T) {
	long := strings.Repeat("ø", MaxTextLength)
	s := status.Convert(Invalid("x"+long, "is %s", long))
	if size := proto.Size(s.Proto()); size > 4<<10 || !utf8.ValidString(s.Message()) {
		t.Errorf("it has %d bytes: %q", size, s.Message())
	}
}

func TestNames(t *testing.T) {
	for name, good := range map[string]bool{
		"torsk 北": true, strings.Repeat("ø", MaxNameLength): true,
		"": false, "a\nb": false, "\xff": false, strings.Repeat("a", MaxNameLength+1): false,
	} {
		if err := CheckName("name", name); (err == nil) != good {
			t.Errorf("%q gives %v", name, err)
		}
	}
}
