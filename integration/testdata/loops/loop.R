# Makes a search for each line of standard input, with the stage on the given port as its model.
library(leadline)

simulate <- function(seed, ...) {
  arguments <- list(..., seed = seed)
  # R prints the double 5 as it does the integer.
  texts <- vapply(arguments, \(value) if (is.double(value)) sprintf("%f", value) else paste(value), "")
  stage <- socketConnection("127.0.0.1", as.integer(commandArgs(TRUE)), blocking = TRUE, open = "r+")
  on.exit(close(stage))
  writeLines(paste0(names(texts), "=", texts, collapse = "\t"), stage)
  reply <- readLines(stage, 1)
  if (reply == "fail") stop("the stock collapsed at ", arguments$x)
  if (reply == "interrupt") stop(errorCondition("pre-empted", class = "leadline_interrupted"))
  jsonlite::parse_json(reply)
}

input <- file("stdin", "r")
while (length(line <- readLines(input, 1)) > 0) {
  request <- jsonlite::parse_json(line)
  writeLines(tryCatch(
    {
      ll_optimize(ll_create(request[[1]]), simulate, check = request[[2]], keep_results = request[[3]])
      ""
    },
    leadline_simulator_changed = \(error) "changed",
    leadline_simulation = \(error) "broken",
    error = \(error) encodeString(conditionMessage(error))
  ))
  flush(stdout())
}
