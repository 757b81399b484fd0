package web_test

import (
	"net"
	"testing"

	"github.com/chromedp/cdproto/fetch"
	"github.com/chromedp/chromedp"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server"
	"github.com/leadline-opt/leadline/server/internal/report/gallery"
	"github.com/leadline-opt/leadline/server/internal/store/storetest"
)

func TestMain(m *testing.M) { storetest.Main(m) }

// answerPrompts stands in for a reader at the browser's prompt, who types the tokens in turn. An
// empty one cancels.
func (b *browser) answerPrompts(t *testing.T, tokens ...string) {
	t.Helper()
	paused, prompts := chromedp.Events(b.ctx, fetch.RequestPaused), chromedp.Events(b.ctx, fetch.AuthRequired)
	// Errors only say that the request or the browser has gone.
	b.listeners.Go(func() {
		for event, err := range paused {
			if err != nil {
				return
			}
			_, _ = chromedp.Call(b.ctx, fetch.ContinueRequest, fetch.ContinueRequestParams{RequestID: event.RequestID})
		}
	})
	b.listeners.Go(func() {
		for event, err := range prompts {
			if err != nil {
				return
			}
			answer := &fetch.AuthChallengeResponse{Response: "CancelAuth"}
			if len(tokens) == 0 {
				t.Error("the browser asks for the token once too often")
				continue
			} else if tokens[0] != "" {
				answer = &fetch.AuthChallengeResponse{Response: "ProvideCredentials", Username: "reader", Password: tokens[0]}
			}
			tokens = tokens[1:]
			_, _ = chromedp.Call(b.ctx, fetch.ContinueWithAuth, fetch.ContinueWithAuthParams{RequestID: event.RequestID, AuthChallengeResponse: answer})
		}
	})
	if _, err := chromedp.Call(b.ctx, fetch.Enable, fetch.EnableParams{HandleAuthRequests: new(true)}); err != nil {
		t.Fatal(err)
	}
}

// inView is true while the page's notice can be seen and has the words.
const inView = `((notice) => notice.innerText.includes(%q) && notice.getBoundingClientRect().top >= 0)(document.querySelector("#live"))`

func TestAPageOutlastsItsServer(t *testing.T) {
	t.Parallel()
	const otherToken = "another-token-for-the-web-tests"
	b, database, host := startBrowser(t), storetest.Postgres(t), "127.0.0.1:0"
	var s *server.Server
	var client pb.StudyServiceClient
	start := func(token string) {
		s, client = gallery.Serve(t, server.Options{Database: database, Token: token})
		address, err := s.Listen(host)
		if err != nil {
			t.Fatal(err)
		}
		host = address.String()
	}
	stop := func() {
		if err := s.Shutdown(t.Context()); err != nil {
			t.Fatal(err)
		}
	}
	exhibit := gallery.Named(t, "one-observation")
	follows := func(simulations int) {
		t.Helper()
		exhibit.Round(t, client, exhibit.Name)
		b.await(t, `document.querySelector("#answer").innerText.includes("%d simulations") && !document.querySelector(".stale")`, simulations)
	}
	start(token)
	b.answerPrompts(t, token, "", otherToken)
	run(t, b, chromedp.EmulateViewport(390, 700))
	run(t, b, chromedp.Navigate("http://"+host+"/study?name="+exhibit.Name))
	b.await(t, inView, "once there is one")
	exhibit.Play(t, client)
	b.await(t, `document.querySelector("#answer") && document.title.startsWith(%q) && true`, exhibit.Name)

	// A process that has been stopped takes connections, and says nothing.
	run(t, b, chromedp.Evaluate[chromedp.Void](`scrollTo(0, 900)`))
	stop()
	silent, err := net.Listen("tcp", host)
	if err != nil {
		t.Fatal(err)
	}
	b.await(t, "scrollY > 0 && "+inView, "Out of date: the server is busy or has stopped")
	if err := silent.Close(); err != nil {
		t.Fatal(err)
	}
	start(token)
	follows(2)

	stop()
	start(otherToken)
	b.await(t, inView, "another token")
	run(t, b, chromedp.Evaluate[chromedp.Void](`document.querySelector("#live a").click()`))
	follows(3)
}
