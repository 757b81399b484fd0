// Package fault describes bad input by the field that holds it.
package fault

import (
	"errors"
	"fmt"
	"math"
	"strconv"
)

// MaxMagnitude leaves room to add and subtract the user's numbers without overflow.
const MaxMagnitude = 1e300

// An Error names a field by its path in the API's messages, and says what is wrong with it.
type Error struct{ Field, Reason string }

func (e *Error) Error() string { return e.Field + " " + e.Reason }

// In returns the error for a field.
func In(field, format string, args ...any) error {
	return &Error{Field: field, Reason: fmt.Sprintf(format, args...)}
}

// Within puts the path of an enclosing field before that of an Error.
func Within(err error, format string, args ...any) error {
	if e, ok := errors.AsType[*Error](err); ok {
		return &Error{Field: fmt.Sprintf(format, args...) + "." + e.Field, Reason: e.Reason}
	}
	return err
}

// Usable reports whether a number can be computed with.
func Usable(v float64) bool { return math.Abs(v) <= MaxMagnitude }

// CheckNumber refuses a number that is not usable. It accepts one that is absent.
func CheckNumber(field string, v *float64) error {
	if v != nil && !Usable(*v) {
		return In(field, "is %s; it must be a finite number of size at most 1e300", Number(*v))
	}
	return nil
}

// CheckNotNegative is CheckNumber that also refuses a number under 0.
func CheckNotNegative(field string, v *float64) error {
	if v != nil && *v < 0 {
		return In(field, "is %s; it must be 0 or more", Number(*v))
	}
	return CheckNumber(field, v)
}

// CheckRange refuses a count that is not from 0 to most.
func CheckRange[T ~int](field string, v, most T) error {
	if v < 0 || v > most {
		return In(field, "is %d; it must be from 0 to %d", v, most)
	}
	return nil
}

// CheckProbability refuses a number that is not from 0 to just under 1.
func CheckProbability(field string, p float64) error {
	if !(p >= 0 && p < 1) {
		return In(field, "is %s; it must be a probability below 1", Number(p))
	}
	return nil
}

// Number formats a value as a user would type it.
func Number(v float64) string {
	if size := math.Abs(v); size >= 1e-6 && size < 1e15 {
		return strconv.FormatFloat(v, 'f', -1, 64)
	}
	return strconv.FormatFloat(v, 'g', -1, 64)
}
