package ledger

import (
	"errors"
	"fmt"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/refusal"
)

// The codes of remarks, which service.proto explains.
const (
	remarkOffGrid      = "off_grid"
	remarkKnown        = "known"
	remarkWithdrawn    = "withdrawn"
	remarkCompleted    = "completed"
	remarkDiffers      = "differs"
	remarkMoved        = "moved"
	remarkDisagrees    = "disagrees"
	remarkNeedsOffGrid = "needs_off_grid"
	remarkRefused      = "refused"
)

const (
	// maxWorded bounds the remarks of one code that have a message, and so the size of a reply.
	maxWorded = 100
	// MaxFaults bounds the observations that one refusal names.
	MaxFaults = 5
)

// remarks gathers what there is to say about the observations of one request.
type remarks struct {
	index  int // of the observation at hand
	all    []*pb.Remark
	counts map[string]int
	// faults has the first refusals, and offGrid says that setting off_grid would mend one of them.
	faults  []*refusal.Error
	offGrid bool
}

func (r *remarks) remark(code, format string, args ...any) {
	if r.counts == nil {
		r.counts = map[string]int{}
	}
	remark := &pb.Remark{Index: int32(r.index), Code: code}
	if r.counts[code]++; r.counts[code] <= maxWorded {
		remark.Message = refusal.Clip(fmt.Sprintf(format, args...))
	}
	r.all = append(r.all, remark)
}

// An offGridError refuses an observation for nothing but its cell.
type offGridError struct{ error }

func (e offGridError) Unwrap() error { return e.error }

// fault notes a refusal of the observation at hand, and returns any other error.
func (r *remarks) fault(err error) error {
	refused, ok := errors.AsType[*refusal.Error](refusal.Within(refusal.Item("observations", r.index), err))
	if !ok {
		return err
	}
	code := remarkRefused
	if errors.As(err, new(offGridError)) {
		code = remarkNeedsOffGrid
	}
	r.remark(code, "%v", err)
	if len(r.faults) < MaxFaults {
		r.faults, r.offGrid = append(r.faults, refused), r.offGrid || code == remarkNeedsOffGrid
	}
	return nil
}

// refusal returns nil if no observation is at fault.
func (r *remarks) refusal() error {
	if len(r.faults) == 0 {
		return nil
	}
	first := *r.faults[0]
	first.Others = r.faults[1:]
	if more := r.counts[remarkRefused] + r.counts[remarkNeedsOffGrid] - len(r.faults); more > 0 {
		first.Advice = fmt.Sprintf("; and %d more", more)
	}
	if r.offGrid {
		first.Advice += "; to keep a run that is off the grid, set off_grid"
	}
	return &first
}
