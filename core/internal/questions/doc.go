// Package questions holds the trials of labels, several questions, models and short runs: whole
// searches through core's public API, judged by brute force. It has only tests and benchmarks.
package questions
