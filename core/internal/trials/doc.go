// Package trials has only tests and benchmarks. They run whole searches on surfaces whose truth is
// known: noisy ones, and those with cliffs, plateaus, penalties and ties.
package trials
