package core

import (
	"errors"
	"fmt"
	"math"
	"strconv"
)

// ErrNoObservations is returned where an answer needs at least one observation.
var ErrNoObservations = errors.New("there is no observation to predict from yet")

// A FieldError reports bad input.
type FieldError struct {
	// Field is the path of the field in the API's messages, such as parameters[1].step.
	Field string
	// Reason gives the value and what is wrong with it.
	Reason string
}

func (e *FieldError) Error() string { return e.Field + " " + e.Reason }

func bad(field, format string, args ...any) error {
	return &FieldError{Field: field, Reason: fmt.Sprintf(format, args...)}
}

// within puts the path of an enclosing field before that of a FieldError.
func within(err error, format string, args ...any) error {
	if e, ok := errors.AsType[*FieldError](err); ok {
		return &FieldError{Field: fmt.Sprintf(format, args...) + "." + e.Field, Reason: e.Reason}
	}
	return err
}

// first returns the first error that is not nil.
func first(errs ...error) error {
	for _, err := range errs {
		if err != nil {
			return err
		}
	}
	return nil
}

// maxMagnitude leaves room to add and subtract the user's numbers without overflow.
const maxMagnitude = 1e300

// checkNumber refuses a number that cannot be computed with. It accepts one that is absent.
func checkNumber(field string, v *float64) error {
	if v != nil && !(math.Abs(*v) <= maxMagnitude) {
		return bad(field, "is %s; it must be a finite number of size at most 1e300", number(*v))
	}
	return nil
}

func checkNotNegative(field string, v *float64) error {
	if v != nil && *v < 0 {
		return bad(field, "is %s; it must be 0 or more", number(*v))
	}
	return checkNumber(field, v)
}

func checkRange[T ~int](field string, v, most T) error {
	if v < 0 || v > most {
		return bad(field, "is %d; it must be from 0 to %d", v, most)
	}
	return nil
}

// number formats a value as a user would type it.
func number(v float64) string {
	if size := math.Abs(v); size >= 1e-6 && size < 1e15 {
		return strconv.FormatFloat(v, 'f', -1, 64)
	}
	return strconv.FormatFloat(v, 'g', -1, 64)
}
