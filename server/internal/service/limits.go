package service

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// The limits and defaults that the protos state. Core checks those of the space and the strategy.
const (
	maxNameLength    = 128
	maxTextLength    = 10_000
	maxMetrics       = 200
	maxObservations  = 20_000
	maxCount         = 1_000
	maxPredictPoints = 10_000
	maxTradeOffs     = 50
	maxFailedCells   = 100

	defaultAttempts = 3
	maxAttempts     = 100

	defaultLeaseSeconds = 7 * 24 * 60 * 60
	maxLeaseSeconds     = 366 * 24 * 60 * 60
)

// checkName refuses text that cannot name a study, a parameter or a metric.
func checkName(field, name string) error {
	switch {
	case name == "":
		return invalid(field, `is ""; a name is required`)
	case !utf8.ValidString(name) || strings.ContainsFunc(name, unicode.IsControl):
		return invalid(field, "is %s; a name cannot hold control characters", quote(name))
	}
	return checkLength(field, name, maxNameLength)
}

func checkLength(field, text string, limit int) error {
	if n := utf8.RuneCountInString(text); n > limit {
		return invalid(field, "is %s, of %d characters; the limit is %d", quote(text), n, limit)
	}
	return nil
}

func checkCount(field string, count, limit int) error {
	if count > limit {
		return invalid(field, "has %d entries; the limit is %d", count, limit)
	}
	return nil
}

func checkRange(field string, value, limit int32) error {
	if value < 0 || value > limit {
		return invalid(field, "is %d; it must be from 0 to %d", value, limit)
	}
	return nil
}
