package store

import (
	"bytes"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"log/slog"
	"os"
	"sync"
	"time"
)

// A file's lock may hold on one host only, as on Lustre and BeeGFS. So the process that holds the
// lock also names itself in a file beside the database, and shows there that it is alive.
const (
	ownerSuffix = "-owner"
	// ownerBytes is one sector, so that a heartbeat is written whole and needs no new space.
	ownerBytes    = 512
	watchInterval = 100 * time.Millisecond

	wayOut = "share the file through one `leadline serve` and give the others --server, or use PostgreSQL"
)

// Tests shorten these.
var (
	heartbeat = 2 * time.Second
	// deadAfter is the silence after which an owner on another host loses the database.
	deadAfter = 30 * time.Second
)

// leastWatch is how long even a record that seems old is watched, since clocks differ.
func leastWatch() time.Duration { return 3 * heartbeat }

// An owner is the record of the process that may write to a database.
type owner struct {
	Host string    `json:"host"`
	PID  int       `json:"pid"`
	Beat time.Time `json:"beat"`
	// Token differs each time that the database is opened.
	Token string `json:"token"`
	// Reach is equal for processes that see each other's locks.
	Reach string `json:"reach"`
	// Fencing says that an earlier owner may still have the database's files open.
	Fencing bool `json:"fencing,omitempty"`
}

func (o *owner) String() string {
	if o == nil || o.Token == "" {
		return "a process that left no name"
	}
	return fmt.Sprintf("process %d on the host %q", o.PID, o.Host)
}

func (o *owner) encode() []byte {
	text, _ := json.Marshal(o) // Nothing in it can fail.
	return fmt.Appendf(nil, "%-*s\n", ownerBytes-1, text)
}

// decodeOwner gives the zero owner for a record that is damaged.
func decodeOwner(record io.Reader) (*owner, error) {
	text, err := io.ReadAll(io.LimitReader(record, 4*ownerBytes))
	o := &owner{}
	if json.NewDecoder(bytes.NewReader(text)).Decode(o) != nil {
		o = &owner{}
	}
	return o, err
}

// readOwner returns nil if the database has no owner. It opens the file anew each time, which is
// what makes a network file system look at it again.
func readOwner(database string) (*owner, error) {
	file, err := os.Open(database + ownerSuffix)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	defer file.Close()
	return decodeOwner(file)
}

func inUse(by *owner) error {
	return fmt.Errorf("%w: %s; stop that process, or %s", ErrInUse, by, wayOut)
}

// awaitSilence watches an owner for a while. It returns ErrInUse at its first sign of life, and
// otherwise the record as it then is: the same, or nil if the owner has left.
func awaitSilence(ctx context.Context, database string, o *owner, while time.Duration) (*owner, error) {
	for end := time.Now().Add(while); ; {
		now, err := readOwner(database)
		switch {
		case err != nil || now == nil:
			return nil, err
		case now.Token != o.Token || !now.Beat.Equal(o.Beat):
			return nil, inUse(now)
		case !time.Now().Before(end):
			return now, nil
		}
		if err := sleep(ctx, watchInterval); err != nil {
			return nil, err
		}
	}
}

func sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(d):
		return nil
	}
}

// An ownership is this process's claim to a database. That of a database in memory is nil.
type ownership struct {
	database string
	stop     func() // ends the heartbeat

	mu        sync.Mutex
	me        owner
	confirmed time.Time // when the record was last seen to be ours
	lost      error
}

// own makes this process the owner of a database whose lock it holds.
func own(ctx context.Context, database string, logger *slog.Logger) (*ownership, error) {
	host, _ := os.Hostname() // It is for messages, and may be missing.
	reach, err := lockReach(database)
	if err != nil {
		return nil, err
	}
	o := &ownership{database: database, me: owner{Host: host, PID: os.Getpid(), Token: rand.Text(), Reach: reach}}
	earlier, err := readOwner(database)
	if err == nil && earlier != nil && earlier.Reach != reach {
		earlier, err = o.outwait(ctx, earlier, logger)
	}
	if err != nil {
		return nil, err
	}
	// One that was within reach of the lock is dead for certain.
	o.me.Fencing = earlier != nil && (earlier.Reach != reach || earlier.Fencing)
	if err := o.claim(earlier != nil); err != nil {
		return nil, err
	}

	beating, cancel := context.WithCancel(context.Background())
	var heart sync.WaitGroup
	o.stop = func() { cancel(); heart.Wait() }
	heart.Go(func() {
		for sleep(beating, heartbeat) == nil {
			o.beat()
		}
	})
	if o.me.Fencing {
		if err := o.fence(ctx); err != nil {
			o.stop() // The record stays, and tells the next owner to fence.
			return nil, err
		}
	}
	return o, nil
}

// outwait is awaitSilence until an owner on another host counts as dead.
func (o *ownership) outwait(ctx context.Context, other *owner, logger *slog.Logger) (*owner, error) {
	left := deadAfter - min(max(time.Since(other.Beat), 0), deadAfter)
	if other.Host != o.me.Host {
		left = max(left, leastWatch())
	}
	// An owner that is alive shows it within the first part, and nothing need be said.
	first := min(left, heartbeat*3/2)
	other, err := awaitSilence(ctx, o.database, other, first)
	if err != nil || other == nil || first == left {
		return other, err
	}
	logger.InfoContext(ctx, fmt.Sprintf("the database's owner, %s, gives no sign of life; taking over in %v unless it does",
		other, (left-first).Round(time.Second)))
	return awaitSilence(ctx, o.database, other, left-first)
}

// claim writes the record. One that it replaces becomes a file without a name, so that a late
// heartbeat of its owner does no harm.
func (o *ownership) claim(replace bool) error {
	o.me.Beat = time.Now()
	path, record := o.database+ownerSuffix, bytes.NewReader(o.me.encode())
	if replace {
		return replaceFile(path, record, func() error { return nil })
	}
	err := createFile(path, record)
	if errors.Is(err, fs.ErrExist) {
		other, _ := readOwner(o.database)
		return inUse(other)
	}
	return err
}

// beat renews the record if it is still ours. A failure can wait for the next beat.
func (o *ownership) beat() {
	file, err := os.OpenFile(o.database+ownerSuffix, os.O_RDWR, 0)
	if err != nil {
		return
	}
	defer file.Close() // This is what sends it to a file server.
	recorded, err := decodeOwner(file)
	o.mu.Lock()
	defer o.mu.Unlock()
	if err == nil && recorded.Token == o.me.Token {
		o.me.Beat = time.Now()
		_, _ = file.WriteAt(o.me.encode(), 0)
	}
}

// confirm returns an error unless the record is ours now.
func (o *ownership) confirm() error {
	if o == nil {
		return nil
	}
	start := time.Now()
	o.mu.Lock() // A heartbeat that is half written must not be read.
	defer o.mu.Unlock()
	if o.lost != nil {
		return o.lost
	}
	switch recorded, err := readOwner(o.database); {
	case err != nil:
		return fmt.Errorf("%w: %w", ErrUnavailable, err)
	case recorded == nil:
		o.lost = fmt.Errorf("%w: another host has had it, or %s was removed; start again", ErrTakenOver, o.database+ownerSuffix)
	case recorded.Token != o.me.Token:
		o.lost = fmt.Errorf("%w: %s took it while this one was paused or cut off; %s", ErrTakenOver, recorded, wayOut)
	default:
		o.confirmed = start
	}
	return o.lost
}

// check is confirm, unless that was done so lately that nobody can have taken over.
func (o *ownership) check() error {
	if o == nil {
		return nil
	}
	o.mu.Lock()
	// The monotonic clock stands still while a machine sleeps, and the other may be set back.
	age, lost := max(time.Since(o.confirmed), time.Since(o.confirmed.Round(0))), o.lost
	o.mu.Unlock()
	if lost != nil || age < heartbeat/2 {
		return lost
	}
	return o.confirm()
}

// release lets any host have the database at once.
func (o *ownership) release() error {
	if o == nil {
		return nil
	}
	o.stop()
	if err := o.confirm(); err != nil {
		return ignore(err, ErrTakenOver)
	}
	return os.Remove(o.database + ownerSuffix)
}

// ignore returns nil in place of an error of that kind.
func ignore(err, kind error) error {
	if errors.Is(err, kind) {
		return nil
	}
	return err
}
