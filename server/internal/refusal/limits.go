package refusal

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// The limits that the protos state for names and for free text.
const (
	MaxNameLength = 128
	MaxTextLength = 10_000
)

// CheckName refuses text that cannot be a name.
func CheckName(field, name string) error {
	switch {
	case name == "":
		return Invalid(field, `is ""; a name is required`)
	case !utf8.ValidString(name) || strings.ContainsFunc(name, unicode.IsControl):
		return Invalid(field, "is %s; a name cannot hold control characters", Quote(name))
	}
	return CheckLength(field, name, MaxNameLength)
}

// CheckLength refuses text of more than limit characters.
func CheckLength(field, text string, limit int) error {
	if n := utf8.RuneCountInString(text); n > limit {
		return Invalid(field, "is %s, of %d characters; the limit is %d", Quote(text), n, limit)
	}
	return nil
}

// CheckCount refuses a list or a map of more than limit entries.
func CheckCount(field string, count, limit int) error {
	if count > limit {
		return Invalid(field, "has %d entries; the limit is %d", count, limit)
	}
	return nil
}

// CheckRange refuses a value that is not from 0 to limit.
func CheckRange(field string, value, limit int32) error {
	if value < 0 || value > limit {
		return Invalid(field, "is %d; it must be from 0 to %d", value, limit)
	}
	return nil
}
