package report

var SourceOf = sourceOf
