package harness

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"
)

// ServerOptions say how to start "leadline serve". The zero value is a new SQLite file.
type ServerOptions struct {
	DB   string   // the value of --db
	Args []string // further flags
	Env  []string // further NAME=value pairs
}

// A Server is a "leadline serve" process on loopback. It is killed when the test ends.
type Server struct {
	Address string // host:port, the same after a restart
	DB      string

	t       testing.TB
	options ServerOptions
	log     syncBuffer
	cmd     *exec.Cmd
	exited  chan struct{}
}

// StartServer starts a server on a free port and waits until it is ready. If the test fails, the
// end of the server's log is shown.
func StartServer(t testing.TB, options ServerOptions) *Server {
	t.Helper()
	s := &Server{Address: "127.0.0.1:0", DB: options.DB, t: t, options: options}
	if s.DB == "" {
		s.DB = filepath.Join(t.TempDir(), "leadline.db")
	}
	t.Cleanup(func() {
		s.Kill()
		if log := s.Log(); t.Failed() {
			t.Logf("server log:\n%s", log[max(0, len(log)-4000):])
		}
	})
	s.Restart()
	return s
}

// Restart starts the server again on the same address and database. One that still runs is
// stopped first.
func (s *Server) Restart() {
	s.t.Helper()
	s.Stop()
	var stdout syncBuffer
	args := append([]string{"serve", "--listen", s.Address, "--db", s.DB}, s.options.Args...)
	cmd, exited := exec.Command(Binary(s.t), args...), make(chan struct{})
	cmd.Env, cmd.Stdout, cmd.Stderr = Environ(s.options.Env...), &stdout, &s.log
	if err := cmd.Start(); err != nil {
		s.t.Fatal(err)
	}
	s.cmd, s.exited = cmd, exited
	go func() {
		_ = cmd.Wait() // Stop reads the exit code from ProcessState.
		close(exited)
	}()
	Eventually(s.t, "the server to listen", func() bool {
		return strings.Contains(stdout.String(), "\n") || !s.Running()
	})
	address, ok := strings.CutPrefix(strings.TrimSpace(stdout.String()), "listening on ")
	if !ok {
		s.t.Fatalf("the server did not start; it printed %q", stdout.String())
	}
	s.Address = address
}

// Stop interrupts the server, waits, and fails the test unless it shut down cleanly.
func (s *Server) Stop() {
	s.t.Helper()
	if !s.Running() {
		return
	}
	if err := s.cmd.Process.Signal(os.Interrupt); err != nil {
		s.t.Fatal(err)
	}
	select {
	case <-s.exited:
	case <-time.After(Patience):
		s.t.Fatal("the server did not stop")
	}
	if !s.cmd.ProcessState.Success() {
		s.t.Fatalf("the server stopped with %s", s.cmd.ProcessState)
	}
}

// Kill ends the server with SIGKILL and waits until it is gone.
func (s *Server) Kill() {
	if s.Running() {
		_ = s.cmd.Process.Kill() // It fails only if the process has just ended.
		<-s.exited
	}
}

// Running reports whether the server's process is alive.
func (s *Server) Running() bool {
	select {
	case <-s.exited:
		return false
	default:
		return s.cmd != nil
	}
}

// PID returns the id of the server's latest process.
func (s *Server) PID() int { return s.cmd.Process.Pid }

// Log returns what the server has written to standard error, over all its restarts.
func (s *Server) Log() string { return s.log.String() }

// A syncBuffer can be read while a process writes to it.
type syncBuffer struct {
	mu   sync.Mutex
	text strings.Builder
}

func (b *syncBuffer) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.Write(p)
}

func (b *syncBuffer) String() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.String()
}
