# Runs that give no metrics.
#
# A failure is news about a cell only if the simulator works elsewhere. A broken one would get every
# plausible cell set aside. So failures are held back until one run has worked, and later ones are
# withdrawn if the loop stops before another works. A short run does not show that longer ones
# work.

streak_is_long <- function(loop) length(loop$streak) >= loop$streak_limit

add_to_streak <- function(loop, candidate, error) {
  reason <- conditionMessage(error)
  if (!isTRUE(nzchar(trimws(reason)))) reason <- "the simulator failed"
  loop$streak[[candidate$id]] <- list(candidate = candidate, reason = reason)
  if (loop$proven) keep(loop, candidate, as_failure(reason))
}

length_of <- function(failure) failure$candidate[["iterations"]] %||% 0

end_streak <- function(loop, worked) {
  if (!loop$proven) for (held in loop$streak) keep(loop, held$candidate, as_failure(held$reason))
  loop$streak <- Filter(\(one) length_of(one) > (worked[["iterations"]] %||% 0), loop$streak)
  loop$proven <- TRUE
}

# test_streak runs a cell that has worked before, to see if the simulator still does.
test_streak <- function(loop) {
  known <- last_that_worked(loop$study)
  last <- last_of_longest(loop$streak, length_of)
  if (is.null(known)) {
    refuse("the simulator failed at every cell it was given (", length(loop$streak), "), so none ",
           "was set aside. If it works elsewhere, ll_tell the study one such run. Last error: ",
           last$reason, class = "leadline_simulation")
  }
  message("checking that the simulator still works at ", cell_text(known, loop$study))
  control <- utils::modifyList(last$candidate, place_of(known)) # it keeps the seed and the length
  outcome <- run_control(loop, control)
  if (inherits(outcome, "condition")) {
    how <- if (length_of(last) > 0) paste(", in a run of", length_of(last), "iterations")
    refuse("the simulator now fails even where it worked before", how, ", so its last failures (",
           length(loop$streak), ") set no cell aside: ", conditionMessage(outcome),
           class = "leadline_simulation")
  }
  loop$streak_limit <- 2 * loop$streak_limit # a large region then costs few control runs
  end_streak(loop, control)
  send(loop)
}

# The best cell would not do as a control: it may be a rule under no model, or wait for a full run.
last_that_worked <- function(study) {
  runs <- list_all(study, "ListObservations", "observations")
  worked <- Filter(\(run) !nzchar(run[["failure"]] %||% "") && !isTRUE(run[["off_grid"]]), runs)
  last_of_longest(worked, \(run) if (isTRUE(run[["iterations"]] > 0)) run$iterations else Inf)
}

last_of_longest <- function(runs, size) {
  sizes <- vapply(runs, size, 0)
  if (length(runs) > 0) runs[[max(which(sizes == max(sizes)))]]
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
  cell <- cell_text(candidate, loop$study)
  if (is.null(loop$errors[[gist]])) message("the run at ", cell, " failed: ", text)
  loop$errors[[gist]] <- c(loop$errors[[gist]], cell)
}

sum_up_errors <- function(loop) {
  for (cells in Filter(\(cells) length(cells) > 1, loop$errors)) {
    message(length(cells), " runs failed with the error of that at ", cells[1])
  }
}
