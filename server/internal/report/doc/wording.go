package doc

import (
	"fmt"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/bidi"
)

// Isolate keeps text that runs from right to left from reordering the numbers beside it.
func Isolate(text string) string {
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

// List writes "a, b and c".
func List[T any](items []T) string {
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

// Sentences joins those that are not empty.
func Sentences(all ...string) string {
	var b strings.Builder
	for _, sentence := range all {
		if sentence != "" && b.Len() > 0 {
			b.WriteByte(' ')
		}
		b.WriteString(sentence)
	}
	return b.String()
}

// When returns text if it applies, and otherwise nothing.
func When(applies bool, text string) string { return Either(applies, text, "") }

// Either returns a if first holds, and otherwise b.
func Either(first bool, a, b string) string {
	if first {
		return a
	}
	return b
}

// Capital starts one of our own phrases, never a user's name, with a capital letter.
func Capital(phrase string) string { return strings.ToUpper(phrase[:1]) + phrase[1:] }

// Shorten cuts a user's text to so many characters.
func Shorten(text string, length int) string {
	if runes := []rune(text); len(runes) > length {
		return string(runes[:length-1]) + "…"
	}
	return text
}
