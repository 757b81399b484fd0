# Between data frames and the server's messages.

standard_error_suffix <- "_se"

most_metrics <- 200 # the service's limit

# as_numbers reads a factor by its labels, and gives NA for whatever is no number.
as_numbers <- function(values) {
  if (is.list(values)) {
    return(vapply(values, \(v) if (length(v) == 1) as_numbers(unlist(v)) else NA_real_, 0))
  }
  if (is.factor(values)) values <- as.character(values)
  tryCatch(suppressWarnings(as.numeric(values)), error = \(error) NA_real_)
}

finite_numbers <- function(values, name) {
  numbers <- as_numbers(values)
  bad <- which(!is.finite(numbers))
  if (length(bad) > 0) {
    refuse(value_name(values, bad[1], name), " is ", format(values[bad[1]]), ", not a number")
  }
  numbers
}

value_name <- function(values, i, name) {
  paste0(if (length(values) > 1) paste("value", i, "of "), "'", name, "'")
}

# as_frame binds named lists into a data frame, with NA where a row lacks a column.
as_frame <- function(rows, first = character()) {
  rows <- lapply(rows, uniquely_named)
  names <- unique(c(first, unlist(lapply(rows, names))))
  columns <- lapply(names, \(name) unlist(lapply(rows, \(row) row[[name]] %||% NA)) %||% numeric())
  list2DF(`names<-`(columns, names))
}

uniquely_named <- function(values) {
  `names<-`(as.list(values), make.unique(as.character(names(values)), sep = "_"))
}

with_suffix <- function(values, suffix) {
  if (length(values) > 0) `names<-`(values, paste0(names(values), suffix))
}

# as_measurement picks the metrics and standard errors from the named values of one run. Those
# that the study does not need are left out unless they are finite numbers.
as_measurement <- function(study, values) {
  for (name in setdiff(study$needed, names(values))) {
    given <- if (length(values) > 0) toString(utils::head(names(values), 20)) else "no metrics"
    refuse("the metric '", name, "' is missing; the result has ", given)
  }
  for (name in study$needed[lengths(values[study$needed]) != 1]) {
    refuse("the metric '", name, "' has ", length(values[[name]]), " values, not one")
  }
  numbers <- as_numbers(as.list(values))
  for (name in study$needed[!is.finite(numbers[study$needed])]) {
    refuse("the metric '", name, "' is not a finite number but ", deparse1(values[[name]]))
  }
  storable <- grepl("^[^[:cntrl:]]{1,128}$", names(numbers)) & !duplicated(names(numbers))
  numbers <- numbers[is.finite(numbers) & storable]
  owners <- substr(names(numbers), 1, nchar(names(numbers)) - nchar(standard_error_suffix))
  is_error <- endsWith(names(numbers), standard_error_suffix) & owners %in% names(numbers) &
    !names(numbers) %in% study$needed
  if (any(numbers[is_error] < 0)) refuse("a standard error is below 0 in ", deparse1(values))
  metrics <- utils::head(union(study$needed, names(numbers)[!is_error]), most_metrics)
  kept_error <- is_error & owners %in% metrics
  list(
    metrics = as.list(numbers[metrics]),
    standard_errors = if (any(kept_error)) as.list(`names<-`(numbers, owners)[kept_error])
  )
}

# as_failure keeps within the server's limit on a reason's length.
as_failure <- function(reason) list(failure = substr(enc2utf8(reason), 1, 10000))

# length_column returns the name of the column with the length of each run, if there is one.
length_column <- function(study) {
  if (!is.null(study$full)) setdiff("iterations", c(study$parameters, study$needed))
}

observation_row <- function(observation, study) {
  c(
    cell_of(observation, study),
    observation[intersect(length_column(study), names(observation))],
    if (by_future(study)) observation["first_iteration"],
    observation[["metrics"]],
    with_suffix(observation[["standard_errors"]], standard_error_suffix)
  )
}

prediction_row <- function(prediction, study) {
  estimates <- lapply(study$needed, function(name) {
    estimate <- prediction$estimates[[name]]
    parts <- c("median", "lower", "upper")
    `names<-`(lapply(parts, \(part) estimate[[part]] %||% 0), paste0(name, "_", parts))
  })
  c(cell_of(prediction, study), unlist(estimates, recursive = FALSE), fields(
    prediction,
    chance_of_safe = 0, chance_of_better = 0, plausible = FALSE, score = 0, simulated = FALSE,
    unexplored = FALSE
  ))
}

# fields picks some fields of a message. Each argument gives the value that JSON may leave out.
fields <- function(message, ...) {
  defaults <- list(...)
  Map(\(name, default) message[[name]] %||% default, names(defaults), defaults)
}

state_word <- function(state) tolower(sub("^STATE_", "", state))
