package core

import (
	"errors"

	"github.com/leadline-opt/leadline/core/internal/fault"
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

// public turns the stages' account of bad input into a *FieldError.
func public(err error) error {
	if e, ok := errors.AsType[*fault.Error](err); ok {
		return (*FieldError)(e)
	}
	return err
}
