package gateway

import (
	"encoding/json"
	"fmt"
	"io"
	"regexp"
	"strings"

	"github.com/grpc-ecosystem/grpc-gateway/v2/runtime"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// A marshaler writes the protos' field names with zero values included, and reads one strict
// JSON object with nothing after it, or for a stream one after another.
type marshaler struct{ runtime.JSONPb }

func newMarshaler() *marshaler {
	return &marshaler{runtime.JSONPb{MarshalOptions: protojson.MarshalOptions{UseProtoNames: true, EmitDefaultValues: true}}}
}

// NewDecoder implements runtime.Marshaler.
func (*marshaler) NewDecoder(r io.Reader) runtime.Decoder {
	stream := json.NewDecoder(r)
	return runtime.DecoderFunc(func(v any) (err error) {
		var body json.RawMessage
		if _, streamed := v.(*pb.RestoreStudyRequest); streamed {
			err = stream.Decode(&body)
		} else {
			body, err = io.ReadAll(r)
		}
		if err != nil || len(body) == 0 {
			return err
		}
		req, ok := v.(proto.Message)
		if !ok {
			return fmt.Errorf("cannot read JSON into %T", v)
		}
		if _, ok := req.(*pb.UpdateStudyRequest); ok {
			body = camelCaseMask(body)
		}
		if err := protojson.Unmarshal(body, req); err != nil {
			// protojson follows its prefix with one of two kinds of space, at random.
			reason := strings.TrimSpace(strings.TrimPrefix(err.Error(), "proto:"))
			return fmt.Errorf("the body is not a %s: %.500s", req.ProtoReflect().Descriptor().Name(), reason)
		}
		return nil
	})
}

var snakeJoint = regexp.MustCompile(`_[a-z]`)

// camelCaseMask lets update_mask say "strategy.batch_size", like every other part of a request.
// Protobuf's JSON form of a mask admits only "strategy.batchSize". What it cannot read it leaves
// for protojson to refuse.
func camelCaseMask(body []byte) []byte {
	var fields map[string]json.RawMessage
	var mask string
	if json.Unmarshal(body, &fields) != nil || json.Unmarshal(fields["update_mask"], &mask) != nil || !snakeJoint.MatchString(mask) {
		return body
	}
	fields["update_mask"] = snakeJoint.ReplaceAllFunc(fields["update_mask"], func(joint []byte) []byte {
		return []byte(strings.ToUpper(string(joint[1:])))
	})
	if rewritten, err := json.Marshal(fields); err == nil {
		return rewritten
	}
	return body
}
