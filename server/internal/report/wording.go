package report

import (
	"fmt"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/bidi"
)

// A quantity is a parameter or a metric, as the user named it.
type quantity struct{ name, unit string }

// String returns the name, to stand in a sentence.
func (q quantity) String() string { return isolate(q.name) }

// label returns the heading of an axis or a column.
func (q quantity) label() string {
	if q.unit == "" {
		return q.String()
	}
	return q.String() + " (" + isolate(q.unit) + ")"
}

func (q quantity) withUnit(value string) string {
	if q.unit == "" {
		return value
	}
	return value + "\u00a0" + isolate(q.unit)
}

// isolate keeps text that runs from right to left from reordering the numbers beside it.
func isolate(text string) string {
	text = strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Bidi_Control, r) {
			return -1
		}
		return r
	}, text)
	if strings.ContainsFunc(text, func(r rune) bool {
		properties, _ := bidi.LookupRune(r)
		return properties.Class() == bidi.R || properties.Class() == bidi.AL
	}) {
		return "\u2068" + text + "\u2069"
	}
	return text
}

// list writes "a, b and c".
func list[T any](items []T) string {
	var b strings.Builder
	for i, item := range items {
		switch {
		case i > 0 && i == len(items)-1:
			b.WriteString(" and ")
		case i > 0:
			b.WriteString(", ")
		}
		fmt.Fprint(&b, item)
	}
	return b.String()
}

// sentences joins those that are not empty.
func sentences(all ...string) string {
	var b strings.Builder
	for _, sentence := range all {
		if sentence != "" && b.Len() > 0 {
			b.WriteByte(' ')
		}
		b.WriteString(sentence)
	}
	return b.String()
}

// when returns text if it applies, and otherwise nothing.
func when(applies bool, text string) string { return either(applies, text, "") }

func either(first bool, a, b string) string {
	if first {
		return a
	}
	return b
}

// capital starts one of our own phrases, never a user's name, with a capital letter.
func capital(phrase string) string { return strings.ToUpper(phrase[:1]) + phrase[1:] }

// shorten cuts a user's text to so many characters.
func shorten(text string, length int) string {
	if runes := []rune(text); len(runes) > length {
		return string(runes[:length-1]) + "…"
	}
	return text
}
