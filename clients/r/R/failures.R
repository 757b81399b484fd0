# Runs that give no metrics.
#
# A failure is news about a cell only if the simulator works elsewhere. A broken one would get every
# plausible cell set aside. So failures are held back until one run has worked, and later ones are
# withdrawn if the loop stops before another works.

streak_is_long <- function(loop) length(loop$streak) >= loop$streak_limit

add_to_streak <- function(loop, candidate, error) {
  reason <- conditionMessage(error)
  if (!isTRUE(nzchar(trimws(reason)))) reason <- "the simulator failed"
  loop$streak[[candidate$id]] <- list(candidate = candidate, reason = reason)
  if (loop$proven) keep(loop, candidate, as_failure(reason))
}

end_streak <- function(loop) {
  if (!loop$proven) for (held in loop$streak) keep(loop, held$candidate, as_failure(held$reason))
  loop$streak <- list()
  loop$proven <- TRUE
}

# test_streak runs a cell that has worked before, to see if the simulator still does.
test_streak <- function(loop) {
  result <- call_study(loop$study, "GetResult")$result
  known <- result[["best"]] %||% result[["nearest"]]
  last <- loop$streak[[length(loop$streak)]]
  if (is.null(known)) {
    refuse("the simulator failed at every cell it was given (", length(loop$streak), "), so none ",
           "was set aside. If it works elsewhere, ll_tell the study one such run. Last error: ",
           last$reason, class = "leadline_simulation")
  }
  message("checking that the simulator still works at ", cell_text(known))
  outcome <- run_control(loop, utils::modifyList(last$candidate, known["parameters"]))
  if (inherits(outcome, "condition")) {
    refuse("the simulator now fails even where it worked before, so its last failures (",
           length(loop$streak), ") set no cell aside: ", conditionMessage(outcome),
           class = "leadline_simulation")
  }
  loop$streak_limit <- 2 * loop$streak_limit # a large region then costs few control runs
  end_streak(loop)
  send(loop)
}

withdraw_streak <- function(loop) {
  ids <- unname(loop$stored[intersect(names(loop$streak), names(loop$stored))])
  if (length(ids) > 0) {
    call_study(loop$study, "WithdrawObservations", observation_ids = I(ids), hurried = TRUE,
               reason = "no later run showed that the simulator still worked")
  }
}

# show_error shows each distinct error once. Those of two cells may differ in their numbers.
show_error <- function(loop, candidate, error) {
  text <- toString(conditionMessage(error))
  gist <- paste(":", gsub("-?[0-9]+([.][0-9]+)?([eE][-+]?[0-9]+)?", "#", text, useBytes = TRUE))
  if (is.null(loop$errors[[gist]])) message("the run at ", cell_text(candidate), " failed: ", text)
  loop$errors[[gist]] <- c(loop$errors[[gist]], cell_text(candidate))
}

sum_up_errors <- function(loop) {
  for (cells in Filter(\(cells) length(cells) > 1, loop$errors)) {
    message(length(cells), " runs failed with the error of that at ", cells[1])
  }
}
