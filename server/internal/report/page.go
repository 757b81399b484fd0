package report

import (
	"bytes"
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"time"

	"github.com/leadline-opt/leadline/server/internal/report/figure"
)

var (
	//go:embed page.html
	pageSource string
	//go:embed page.css
	stylesheet string

	pages = template.Must(template.New("page").Parse(pageSource))
)

// A Page is a document in the report's style.
type Page struct {
	Title string
	// Nav stands above Main, and is not printed.
	Nav, Main template.HTML
	// Script, if any, may fetch from the page's own origin.
	Script string
}

// Policy returns the Content-Security-Policy that allows the page's own style and script, and
// nothing else.
func (p Page) Policy() string {
	policy := "default-src 'none'; base-uri 'none'; form-action 'none'; img-src data:; style-src " + hashSource(stylesheet)
	if p.Script != "" {
		policy += "; connect-src 'self'; script-src " + hashSource(p.Script)
	}
	return policy
}

func hashSource(content string) string {
	sum := sha256.Sum256([]byte(content))
	return "'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
}

// HTML returns the document. It carries its policy, so that a saved copy keeps it.
func (p Page) HTML() ([]byte, error) {
	return render("document", struct {
		Page
		Style template.CSS
		Code  template.JS
	}{p, template.CSS(stylesheet), template.JS(p.Script)})
}

// A drawing is a figure as the page holds it.
type drawing struct {
	Panels []template.HTML
	Key    []figure.KeyEntry
	// File is the whole figure, to save. It is empty if the page has no room for it.
	File template.URL
}

// page returns the report without navigation or script.
func (r *report) page() (Page, error) {
	// The files to save more than double the figures' weight, so a heavy page goes without.
	const lightEnough = 1_200_000
	drawings, weight := map[int]*drawing{}, 0
	for _, p := range r.plates() {
		drawings[p.Number] = &drawing{Panels: p.Inline(), Key: p.Key()}
		for _, panel := range drawings[p.Number].Panels {
			weight += len(panel)
		}
	}
	if weight <= lightEnough {
		for _, p := range r.plates() {
			drawings[p.Number].File = template.URL("data:image/svg+xml;base64," + base64.StdEncoding.EncodeToString(p.SVG()))
		}
	}
	main, err := render("report", struct {
		Name, Description string
		Latest            time.Time
		Answer            answer
		Sections          []section
		Drawings          map[int]*drawing
	}{r.name, r.description, r.latest, r.answer, r.sections, drawings})
	return Page{Title: r.name, Main: template.HTML(main)}, err
}

func render(name string, data any) ([]byte, error) {
	var out bytes.Buffer
	if err := pages.ExecuteTemplate(&out, name, data); err != nil {
		return nil, fmt.Errorf("writing the report's page: %w", err)
	}
	return out.Bytes(), nil
}
