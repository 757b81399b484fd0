# What a simulator is called with.

arguments_for <- function(loop, candidate) {
  cell <- cell_of(candidate, loop$study)
  # The server's whole numbers arrive as integers, whose products overflow.
  real <- setdiff(names(candidate[["parameters"]]), loop$study$integers)
  cell[real] <- lapply(cell[real], as.numeric)
  for (name in setdiff(attr(loop$study$labels, "conditional"), names(cell))) {
    cell[[name]] <- if (name %in% names(loop$study$labels)) NA_character_ else NA_real_
  }
  cell <- cell[intersect(loop$study$parameters, names(cell))]
  candidate$last_iteration <- candidate[["first_iteration"]] + candidate[["iterations"]] - 1L
  c(cell, loop$more, candidate[run_values(loop)])
}

# run_values returns the fields of a candidate that the simulator gets beside its cell.
run_values <- function(loop) {
  arguments <- formals(loop$simulate)
  if (by_future(loop$study)) {
    usual <- c("seed", "iterations", "first_iteration")
    taken <- c(names(arguments), if ("..." %in% names(arguments)) usual)
    given <- c(loop$study$parameters, names(loop$more))
    return(setdiff(intersect(c(usual, "last_iteration"), taken), given))
  }
  required <- names(arguments)[vapply(arguments, identical, TRUE, quote(expr = ))]
  seed <- setdiff(intersect("seed", required), c(loop$study$parameters, names(loop$more)))
  c(seed, if (!is.null(loop$study$full)) "iterations")
}

# check_abbreviations refuses an argument of the simulator that R has taken for one of ll_optimize's,
# as it takes p for progress. The simulator would run with its default.
check_abbreviations <- function(call, study, simulate) {
  meant <- setdiff(intersect(names(call), names(formals(args(simulate)))), study$parameters)
  for (own in setdiff(c("jobs", "progress"), names(call))) {
    for (name in meant[startsWith(own, as.character(meant))]) {
      refuse("R takes '", name, "' for ll_optimize's '", own, "'; to pass it to the simulator, ",
             "give '", own, "' too, by its full name")
    }
  }
}

# check_arguments refuses arguments with which every run would fail, or have the wrong length.
check_arguments <- function(loop) {
  given <- names(loop$more)
  for (name in intersect(given, loop$study$parameters)) {
    refuse("'", name, "' is a parameter of the study, so it cannot be given to ll_optimize")
  }
  known <- names(formals(args(loop$simulate)))
  untaken <- function(names) names[nzchar(names) & is.na(pmatch(names, known)) & !"..." %in% known]
  for (name in untaken(given)) {
    refuse("neither ll_optimize nor the simulator has an argument '", name, "'")
  }
  for (name in untaken(loop$study$parameters)) {
    refuse("the simulator has no argument for the parameter '", name, "'",
           class = c("leadline_invalid_argument", "leadline_simulation"))
  }
  if (is.null(loop$study$full)) return()
  if ("iterations" %in% c(given, loop$study$parameters)) {
    refuse("the search chooses the length of each run, so 'iterations' can be neither a ",
           "parameter nor given to ll_optimize")
  }
  if (by_future(loop$study)) {
    if (all(run_values(loop) == "iterations")) {
      refuse("the study has statistics, so the simulator needs an argument 'seed' or ",
             "'first_iteration'; without them every block would have the same futures")
    }
  } else if (length(untaken("iterations")) > 0) {
    refuse("the study has short runs, so the simulator needs an argument 'iterations': the ",
           "number of futures to run")
  }
}
