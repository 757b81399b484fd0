package leadline

import (
	"context"
	"errors"
	"io"

	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// Archive writes a whole study to w as one zip file: its settings, runs, series, seeds, controls and
// report, in open formats. After an error, what has been written is of no use.
func (c *Client) Archive(ctx context.Context, study string, w io.Writer) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	stream, err := c.ArchiveStudy(ctx, &leadlinev1.ArchiveStudyRequest{Study: study})
	for err == nil {
		var reply *leadlinev1.ArchiveStudyResponse
		if reply, err = stream.Recv(); errors.Is(err, io.EOF) {
			return nil
		} else if err == nil {
			_, err = w.Write(reply.GetChunk())
		}
	}
	return err
}

// Restore makes a study from what [Client.Archive] wrote, and returns it. With the empty name it keeps
// its own. A damaged archive is refused, and so is a name that is taken; nothing is stored then.
func (c *Client) Restore(ctx context.Context, archive io.Reader, name string) (*leadlinev1.Study, error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	stream, err := c.RestoreStudy(ctx)
	if err != nil {
		return nil, err
	}
	for {
		chunk, err := io.ReadAll(io.LimitReader(archive, 1<<20))
		if err != nil {
			return nil, err
		}
		// When sending fails, the reply says why.
		if len(chunk) == 0 || stream.Send(&leadlinev1.RestoreStudyRequest{Chunk: chunk, Name: name}) != nil {
			reply, err := stream.CloseAndRecv()
			return reply.GetStudy(), err
		}
	}
}
