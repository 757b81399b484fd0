package verdict

var Summarize = summarize
