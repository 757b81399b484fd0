package web_test

import (
	"fmt"
	"io"
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server"
	"github.com/leadline-opt/leadline/server/internal/report/gallery"
)

const token = "a-token-for-the-web-tests"

// listen returns the host and port of a server that asks for the token.
func listen(t *testing.T) (*server.Server, pb.StudyServiceClient, string) {
	t.Helper()
	s, client := gallery.Serve(t, server.Options{Token: token})
	address, err := s.Listen("127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	return s, client, address.String()
}

type answer struct {
	code   int
	header http.Header
	body   string
}

// get sends the token unless the headers, which are pairs of name and value, replace it.
func get(t *testing.T, address string, headers ...string) answer {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, "http://"+address, nil)
	if err != nil {
		t.Fatal(err)
	}
	request.Header.Set("Authorization", "Bearer "+token)
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err != nil {
		t.Fatal(err)
	}
	return answer{response.StatusCode, response.Header, string(body)}
}

func TestPagesAreBehindTheDoorAndUnderAStrictPolicy(t *testing.T) {
	t.Parallel()
	_, client, host := listen(t)
	gallery.Named(t, "empty").Play(t, client)
	for path, code := range map[string]int{"/": 200, "/study?name=empty": 200, "/study?name=%3Cb%3E": 404, "/study": 400, "/?page=%3Cb%3E": 400} {
		got := get(t, host+path)
		policy := got.header.Get("Content-Security-Policy")
		if got.code != code || strings.Contains(got.body, "<b>") {
			t.Errorf("%s: got %d, want %d, with the request as text", path, got.code, code)
		}
		if !strings.Contains(policy, "default-src 'none'") || !strings.Contains(policy, "frame-ancestors 'none'") || strings.Contains(policy, "unsafe") {
			t.Errorf("%s has the policy %q", path, policy)
		}
		if got := get(t, host+path, "Authorization", ""); got.code != http.StatusUnauthorized {
			t.Errorf("%s without the token: got %d", path, got.code)
		}
		if got := get(t, host+path, "Origin", "http://elsewhere.invalid"); got.code != http.StatusForbidden {
			t.Errorf("%s from another site: got %d", path, got.code)
		}
	}
}

func TestAPageIsSentAgainOnlyAfterAChange(t *testing.T) {
	t.Parallel()
	_, client, host := listen(t)
	exhibit := gallery.Named(t, "one-observation")
	study := exhibit.Play(t, client)
	for _, path := range []string{"/", "/study?name=" + study} {
		etag := get(t, host+path, "If-None-Match", `"none"`).header.Get("ETag")
		if got := get(t, host+path, "If-None-Match", etag); got.code != http.StatusNotModified {
			t.Errorf("%s before a change: got %d", path, got.code)
		}
		exhibit.Round(t, client, study)
		if got := get(t, host+path, "If-None-Match", etag); got.code != http.StatusOK || got.header.Get("ETag") == etag {
			t.Errorf("%s after a change: got %d with the tag %s", path, got.code, got.header.Get("ETag"))
		}
	}
}

func TestTheListLeadsToEveryStudy(t *testing.T) {
	t.Parallel()
	_, client, host := listen(t)
	unseen := map[string]bool{".": true, "..": true, "a/b": true, "a+b c&name=d": true, "100%": true, "鱈 🐟": true, gallery.HostileStudy: true}
	for i := range 50 {
		unseen[fmt.Sprint("study ", i)] = true
	}
	exhibit := gallery.Named(t, "one-cell")
	for exhibit.Name = range unseen {
		exhibit.Rounds = 0
		exhibit.Play(t, client)
	}
	links := regexp.MustCompile(`href="((?:study)?\?[^"]*)"`)
	for queue := []string{""}; len(queue) > 0; queue = queue[1:] {
		got := get(t, host+"/"+queue[0])
		address, err := url.Parse(queue[0])
		if err != nil || got.code != http.StatusOK {
			t.Fatalf("%s: got %d (error: %v)", queue[0], got.code, err)
		}
		delete(unseen, address.Query().Get("name"))
		for _, link := range links.FindAllStringSubmatch(got.body, -1) {
			queue = append(queue, link[1])
		}
	}
	if len(unseen) > 0 {
		t.Errorf("no link leads to %v", unseen)
	}
}

func TestPagesFollowAStudyInABrowser(t *testing.T) {
	t.Parallel()
	b := startBrowser(t)
	s, client, host := listen(t)
	// The first visit logs in, as a reader would at the browser's prompt.
	run(t, b, chromedp.Navigate("http://reader:"+token+"@"+host+"/"))
	b.await(t, `document.body.innerText.includes("no studies yet")`)

	exhibit := gallery.Named(t, "hostile")
	exhibit.Rounds = 1
	study := exhibit.Play(t, client)
	b.await(t, `document.querySelector(".studies a").textContent === %q`, study)
	run(t, b, chromedp.Navigate("http://"+host+"/"))
	run(t, b, chromedp.Evaluate[chromedp.Void](`document.querySelector(".studies a").click()`))
	b.await(t, `document.readyState === "complete" && document.querySelector("h1").textContent === %q && document.title.startsWith(%[1]q)`, study)

	run(t, b, chromedp.Evaluate[chromedp.Void](`window.samePage = true; document.querySelector("#settings details").open = true; document.querySelector("#settings summary").focus(); scrollTo(0, 700)`))
	if !exhibit.Round(t, client, study) {
		t.Fatal("the study has no second round to follow")
	}
	result, err := client.GetResult(t.Context(), &pb.GetResultRequest{Study: study})
	if err != nil {
		t.Fatal(err)
	}
	b.await(t, `document.querySelector("#answer").innerText.includes("after %d simulations")`, result.GetResult().GetObservationCount())
	b.await(t, `window.samePage && !window.harmed && document.querySelector("#settings details").open && scrollY > 0`)
	b.await(t, `document.activeElement.matches("#settings summary")`)
	b.await(t, `document.querySelector("#answer").innerText.includes(%q)`, gallery.HostileParameter)
	b.await(t, `[...document.querySelectorAll("svg text")].some((text) => text.textContent.startsWith("</text></svg>"))`)
	b.checkQuiet(t, "http://"+host, "http://reader:"+token+"@"+host)

	if _, err := client.DeleteStudy(t.Context(), &pb.DeleteStudyRequest{Study: study}); err != nil {
		t.Fatal(err)
	}
	b.await(t, `document.querySelector("#live").innerText.includes("deleted")`)
	if err := s.Shutdown(t.Context()); err != nil {
		t.Fatal(err)
	}
	b.await(t, `document.querySelector("#live").innerText.includes("cannot be reached")`)
}
