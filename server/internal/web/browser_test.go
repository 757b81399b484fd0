package web_test

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/chromedp"
)

// A browser is headless Chromium with one tab, and a record of what the tab did.
type browser struct {
	ctx       context.Context
	listeners sync.WaitGroup

	mu                 sync.Mutex
	requests, messages []string
}

func startBrowser(t *testing.T) *browser {
	t.Helper()
	path, err := exec.LookPath("chromium")
	if err != nil && os.Getenv("CI") == "true" {
		t.Fatal(err)
	} else if err != nil {
		t.Skip("chromium is not installed")
	}
	ctx, cancel := context.WithTimeout(context.Background(), 8*time.Minute)
	ctx, stop := chromedp.NewExecAllocator(ctx, append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(path), chromedp.DisableGPU, chromedp.Flag("no-sandbox", os.Geteuid() == 0),
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true), chromedp.Flag("no-proxy-server", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"))...)
	ctx, closeTab := chromedp.NewContext(ctx)
	b := &browser{ctx: ctx}
	t.Cleanup(func() { closeTab(); stop(); cancel(); b.listeners.Wait() })

	requests, messages := chromedp.Events(ctx, network.RequestWillBeSent), chromedp.Console(ctx)
	b.listeners.Go(func() {
		for event, err := range requests {
			if err != nil {
				return
			}
			b.note(&b.requests, event.Request.URL)
		}
	})
	b.listeners.Go(func() {
		for message, err := range messages {
			if err != nil {
				return
			}
			b.note(&b.messages, message.Text)
		}
	})
	return b
}

func (b *browser) note(list *[]string, item string) {
	b.mu.Lock()
	defer b.mu.Unlock()
	*list = append(*list, item)
}

func run[T any](t *testing.T, b *browser, action chromedp.Action[T]) T {
	t.Helper()
	value, err := chromedp.Run(b.ctx, action)
	if err != nil {
		t.Fatal(err)
	}
	return value
}

// await waits until a JavaScript expression is true.
func (b *browser) await(t *testing.T, format string, args ...any) {
	t.Helper()
	expression := fmt.Sprintf(format, args...)
	for deadline := time.Now().Add(2 * time.Minute); ; time.Sleep(50 * time.Millisecond) {
		// An error may only mean that one page is giving way to the next.
		done, err := chromedp.Run(b.ctx, chromedp.Evaluate[bool](expression))
		if done {
			return
		}
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s (error: %v)", expression, err)
		}
	}
}

// checkQuiet fails if the tab has written to the console, or asked for anything that does not
// begin with one of the prefixes, since the last check.
func (b *browser) checkQuiet(t *testing.T, prefixes ...string) {
	t.Helper()
	b.mu.Lock()
	defer b.mu.Unlock()
	if len(b.messages) > 0 {
		t.Errorf("the console says %q", b.messages)
	}
	outside := slices.DeleteFunc(b.requests, func(url string) bool {
		return slices.ContainsFunc(append(prefixes, "data:"), func(prefix string) bool { return strings.HasPrefix(url, prefix) })
	})
	if len(outside) > 0 {
		t.Errorf("the page asked for %q", outside)
	}
	b.requests, b.messages = nil, nil
}
