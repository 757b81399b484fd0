# The errors of runs that give no metrics.

# show_error shows each distinct error once. Those of two cells may differ in their numbers.
show_error <- function(loop, candidate, error) {
  text <- toString(conditionMessage(error))
  gist <- paste(":", gsub("-?[0-9]+([.][0-9]+)?([eE][-+]?[0-9]+)?", "#", text, useBytes = TRUE))
  cell <- cell_text(candidate, loop$study)
  if (is.null(loop$errors[[gist]])) message("the run at ", cell, " failed: ", text)
  loop$errors[[gist]] <- c(loop$errors[[gist]], cell)
}

sum_up_errors <- function(loop) {
  for (cells in Filter(\(cells) length(cells) > 1, loop$errors)) {
    message(length(cells), " runs failed with the error of that at ", cells[1])
  }
}
