package web_test

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server"
	"github.com/leadline-opt/leadline/server/internal/report/gallery"
)

var keep = flag.String("keep", "", "a folder in which to keep the gallery's reports, to look at")

// faults lists what sticks out of the page or out of a figure, and any harm that a name has done.
const faults = `[
	...(document.documentElement.scrollWidth > document.documentElement.clientWidth ? ["the page is wider than its window"] : []),
	...[...document.querySelectorAll(".scroll")].filter((table) => !matchMedia("print").matches &&
		table.scrollWidth > table.clientWidth + 1 && getComputedStyle(table, "::before").display === "none").map(() => "a table does not show that it scrolls"),
	...[...document.querySelectorAll(".scroll")].filter((table) =>
		table.scrollWidth === table.clientWidth && getComputedStyle(table, "::before").display !== "none").map(() => "a table that fits says that it scrolls"),
	...[...document.querySelectorAll('[data-label="State"], [data-label="Chance of a better cell"], [data-label="Binding model"]')].filter((entry) =>
		entry.getBoundingClientRect().right > entry.closest(".scroll").getBoundingClientRect().right + 1).map((entry) => "out of view: " + entry.dataset.label),
	...[...document.querySelectorAll("details :is(.warnings, .cards, .robustness)")].map(() => "what decides the answer is in a fold, which does not print"),
	...(window.harmed ? ["a name was run as a script"] : []),
	...(getComputedStyle(document.body).maxWidth === "none" && !matchMedia("print").matches ? ["the style was not applied"] : []),
	...[...document.querySelectorAll(".panels text")].filter((text) => {
		const inner = text.getBoundingClientRect(), outer = text.closest("svg").getBoundingClientRect(), slack = 0.01 * outer.width;
		return inner.left < outer.left - slack || inner.right > outer.right + slack || inner.top < outer.top - slack || inner.bottom > outer.bottom + slack;
	}).map((text) => "a label is cut off: " + text.textContent),
]`

func TestSavedReportsFitEveryScreenAndPaper(t *testing.T) {
	if testing.Short() {
		t.Skip("the gallery is slow to make")
	}
	t.Parallel()
	b := startBrowser(t)
	_, client := gallery.Serve(t, server.Options{})
	folder := *keep
	if folder == "" {
		folder = t.TempDir()
	}
	for _, exhibit := range gallery.Exhibits() {
		if exhibit.Name == "million-cells" {
			continue // It is slow to make, and is laid out like a continuous study.
		}
		t.Run(exhibit.Name, func(t *testing.T) {
			reply, err := client.GetReport(t.Context(), &pb.GetReportRequest{Study: exhibit.Play(t, client)})
			if err != nil {
				t.Fatal(err)
			}
			file := filepath.Join(folder, exhibit.Name+".html")
			if err := os.WriteFile(file, reply.GetFiles()[0].GetContent(), 0o644); err != nil {
				t.Fatal(err)
			}
			run(t, b, chromedp.Navigate("file://"+file))
			run(t, b, chromedp.Evaluate[chromedp.Void](`document.querySelectorAll("details").forEach((d) => (d.open = true))`))
			// 680 pixels lie between the margins of A4.
			for _, view := range []struct {
				media string
				width int64
			}{{"print", 680}, {"screen", 360}, {"screen", 1280}} {
				if _, err := chromedp.Call(b.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Media: view.media}); err != nil {
					t.Fatal(err)
				}
				run(t, b, chromedp.EmulateViewport(view.width, 900))
				run(t, b, chromedp.Evaluate[chromedp.Void](`window.painted = false; requestAnimationFrame(() => requestAnimationFrame(() => (window.painted = true)))`))
				b.await(t, "window.painted")
				for _, fault := range run(t, b, chromedp.Evaluate[[]string](faults)) {
					t.Errorf("%s, %d pixels wide: %s", view.media, view.width, fault)
				}
			}
			if exhibit.Name == "many-models" && !run(t, b, chromedp.Evaluate[bool](fmt.Sprintf(`document.querySelector("#variants .panels").textContent.replaceAll("\n", "").includes(%q)`, gallery.LongLabel))) {
				t.Error("no panel has the variant's whole label")
			}
			b.checkQuiet(t, "file://"+folder)
		})
	}
}
