package cli

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"os"
	"runtime"
	"strings"
	"sync"
	"unicode/utf8"

	"golang.org/x/term"
)

// A console writes lines of progress. On a terminal it keeps a status line below them.
type console struct {
	mu       sync.Mutex
	out      io.Writer
	terminal *os.File // nil unless out is one
	status   string
}

func newConsole(out io.Writer) *console {
	c := &console{out: out}
	if file, ok := out.(*os.File); ok && term.IsTerminal(int(file.Fd())) && os.Getenv("TERM") != "dumb" {
		c.terminal = file
	}
	return c
}

func (c *console) printf(format string, args ...any) {
	c.mu.Lock()
	defer c.mu.Unlock()
	text := fmt.Sprintf(format, args...) + "\n"
	if c.status != "" {
		text = c.eraseLine() + text + c.status
	}
	fmt.Fprint(c.out, text)
}

// setStatus replaces the status line; the empty text removes it.
func (c *console) setStatus(text string) {
	if c.terminal == nil {
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	// A line that wraps cannot be erased.
	if width, _, err := term.GetSize(int(c.terminal.Fd())); err == nil && width > 1 {
		text = fmt.Sprintf("%.*s", width-1, text)
	}
	fmt.Fprint(c.out, c.eraseLine()+text)
	c.status = text
}

// eraseLine returns what blanks the status line. The classic console of Windows prints an escape
// code as it is, so there the line is written over with spaces.
func (c *console) eraseLine() string {
	if runtime.GOOS == "windows" {
		return "\r" + strings.Repeat(" ", utf8.RuneCountInString(c.status)) + "\r"
	}
	return "\r\x1b[K"
}

// logger returns a logger whose records are plain lines on the console.
func (c *console) logger() *slog.Logger { return slog.New(consoleHandler{c}) }

// A consoleHandler is for loggers that use neither With nor groups.
type consoleHandler struct{ *console }

func (consoleHandler) Enabled(_ context.Context, level slog.Level) bool {
	return level >= slog.LevelInfo
}

func (h consoleHandler) WithAttrs([]slog.Attr) slog.Handler { return h }

func (h consoleHandler) WithGroup(string) slog.Handler { return h }

func (h consoleHandler) Handle(_ context.Context, record slog.Record) error {
	line, separator := record.Message, ": "
	record.Attrs(func(attr slog.Attr) bool {
		line, separator = line+separator+attr.String(), " "
		return true
	})
	h.printf("%s", line)
	return nil
}

// once returns a function that prints each distinct text one time, from any goroutine.
func (c *console) once() func(text string) {
	var said sync.Map
	return func(text string) {
		if _, repeated := said.LoadOrStore(text, true); !repeated {
			c.printf("%s", text)
		}
	}
}
