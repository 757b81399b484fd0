// Package gp has Gaussian processes on the unit cube: kriging with given settings, settings by
// maximum likelihood, and mixtures that average over the settings' posterior.
//
// A value is trend + process + nugget, and an observation adds noise. The nugget belongs to the
// point, so a point observed without noise is known exactly.
package gp
