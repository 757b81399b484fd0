package ledger

import (
	"cmp"
	"iter"

	"google.golang.org/protobuf/proto"

	"github.com/leadline-opt/leadline/server/internal/refusal"
)

// maxPageBytes keeps a page under the 4 MiB that gRPC clients accept by default.
const maxPageBytes = 3 << 20

// A PageBudget counts the bytes of a page.
type PageBudget struct{ bytes int }

// Admits adds an entry and reports whether it fits. The first always does.
func (b *PageBudget) Admits(entry proto.Message) bool {
	const framingBytes = 4 // the entry's tag and length
	first := b.bytes == 0
	b.bytes += proto.Size(entry) + framingBytes
	return first || b.bytes <= maxPageBytes
}

// pageSizes are the default and the most entries of one kind of page.
type pageSizes struct{ usual, most int32 }

var (
	studyPages  = pageSizes{100, 1_000}
	recordPages = pageSizes{1_000, 10_000}
)

func (p pageSizes) size(asked int32) (int, error) {
	if asked < 0 {
		return 0, refusal.Invalid("page_size", "is %d; it cannot be negative", asked)
	}
	return int(min(cmp.Or(asked, p.usual), p.most)), nil
}

// PageSize returns how many records or cells a page has when that many are asked for.
func PageSize(asked int32) (int, error) { return recordPages.size(asked) }

// BadPageToken refuses a token that no earlier page gave.
func BadPageToken(token string) error {
	return refusal.Invalid("page_token", "is %s, which is not a next_page_token of this list", refusal.Quote(token))
}

// recordPage reads a request for candidates or observations, whose token is the last id of the
// page before. It returns that record's number.
func recordPage(pageSize int32, token string, number func(id string) int64) (size int, after int64, err error) {
	if after = number(token); token != "" && after == 0 {
		return 0, 0, BadPageToken(token)
	}
	size, err = recordPages.size(pageSize)
	return size, after, err
}

// fillPage takes the records that keep accepts, or all if it is nil, until there are size of
// them or they fill maxPageBytes. If more remain, it returns the token of the last one taken.
func fillPage[M proto.Message](records iter.Seq2[M, error], size int, keep func(M) bool, token func(last M) string) ([]M, string, error) {
	var page []M
	var budget PageBudget
	for record, err := range records {
		if err != nil {
			return nil, "", err
		}
		if keep != nil && !keep(record) {
			continue
		}
		if len(page) == size || !budget.Admits(record) {
			return page, token(page[len(page)-1]), nil
		}
		page = append(page, record)
	}
	return page, "", nil
}
