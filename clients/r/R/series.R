# The series that a simulator returns: matrices by name, FLQuants, or a long data frame.
#
# A run is a list of its `futures` and its `series`, each a matrix with a row for each future and
# the years as its column names. A series without years has one column, with no name.

most_series <- 100 # the service's limit

by_future <- function(study) length(study$statistics) > 0

# needed_series returns the series that the formulas name. The server says if a run lacks one.
needed_series <- function(study) {
  formulas <- as.character(study$statistics)
  word <- "[0-9.][\\w.]*|`[^`]+`|[\\p{L}_][\\p{L}\\p{M}0-9_.]*(\\s*\\()?"
  words <- unlist(regmatches(formulas, gregexpr(word, formulas, perl = TRUE)))
  setdiff(gsub("`", "", words[!grepl("^[0-9.]|\\($", words)]), c("iter", "year", study$parameters))
}

# as_block returns the fields of the observation of one block. candidate says which, if it is known.
as_block <- function(study, output, candidate = list()) {
  run <- if (is.data.frame(output)) {
    long_run(study, output)
  } else {
    array_run(study, output, candidate[["iterations"]])
  }
  stretches <- as_stretches(study, run, candidate)
  if (length(stretches) > 1) refuse("the futures have gaps; tell them as a data frame")
  stretches[[1]]
}

# as_stretches returns those fields for each stretch of a run's futures, under their true numbers.
as_stretches <- function(study, run, candidate, most_values = Inf) {
  futures <- true_numbers(run$futures, candidate[["first_iteration"]], candidate[["iterations"]])
  series <- kept_series(study, run$series)
  most_futures <- max(most_values %/% sum(vapply(series, ncol, 0L)), 1)
  parts <- cumsum(c(TRUE, diff(futures) != 1) | (seq_along(futures) - 1) %% most_futures == 0)
  unname(lapply(split(seq_along(futures), parts), function(rows) {
    messages <- Map(names(series), series, f = function(name, values) {
      values <- as.vector(t(values[rows, , drop = FALSE]))
      list(name = name, years = I(as.numeric(colnames(series[[name]]))),
           values = I(replace(values, is.na(values), NaN)))
    })
    list(first_iteration = futures[rows[1]], iterations = length(rows), series = unname(messages))
  }))
}

# true_numbers lets a block number its futures as the study does, or by themselves from 1.
true_numbers <- function(futures, first, count) {
  first <- first %||% 1
  if (futures[1] < 1) refuse("there is a future ", futures[1], ", but futures are counted from 1")
  if (!is.null(count) && !(length(futures) == count && futures[count] == futures[1] + count - 1 &&
                           futures[1] %in% c(1, first))) {
    refuse("the result has ", length(futures), " futures, from ", futures[1], " to ", max(futures),
           ", but its block has ", count, ", from ", first, " to ", first + count - 1)
  }
  if (futures[1] < first) futures + first - 1 else futures
}

# kept_series leaves out what no formula uses and the server would refuse, since that is no reason
# to lose a run.
kept_series <- function(study, series) {
  needed <- needed_series(study)
  for (name in setdiff(needed, names(series))) {
    alike <- which(tolower(names(series)) == tolower(name) & !names(series) %in% needed)
    if (length(alike) == 1) names(series)[alike] <- name
  }
  infinite <- vapply(series, \(values) any(is.infinite(values)), TRUE)
  for (name in intersect(needed, names(series)[infinite])) {
    refuse("the series '", name, "' has an infinite value; use NA for none")
  }
  storable <- names(series)[!infinite & grepl("^[^[:cntrl:]]{1,128}$", names(series))]
  kept <- utils::head(union(intersect(needed, storable), storable), most_series)
  if (length(kept) == 0) refuse("the result has no series; the formulas need ", toString(needed))
  for (name in setdiff(names(series), kept)) {
    leave_out(study, paste0("'", name, "' is infinite, badly named or one series too many"))
  }
  series[kept]
}

# leave_out says once why something is not stored.
leave_out <- function(study, problem) {
  if (!problem %in% study$left_out) message(problem, ", so it is not stored")
  study$left_out <- union(study$left_out, problem)
  NULL
}

# optional reads a series, but only leaves it out for a fault if no formula uses it.
optional <- function(study, name, read) {
  if (tolower(name) %in% tolower(needed_series(study))) return(read)
  tryCatch(read, leadline_invalid_argument = \(error) leave_out(study, conditionMessage(error)))
}

array_run <- function(study, output, count) {
  needed <- needed_series(study)
  if (is.array(output) && length(needed) == 1) output <- `names<-`(list(output), needed)
  if (!is.list(output) || is.null(names(output))) {
    refuse("the study has statistics, so the result must hold the series ", toString(needed),
           ": as a named list of matrices with a row for each future, as FLQuants, or as a data ",
           "frame with the columns iter and year")
  }
  given <- `names<-`(lapply(seq_along(output), \(i) output[[i]]), names(output))
  years <- given[["year"]] %||% given[["years"]]
  given <- given[!names(given) %in% c("year", "years", "iter", "")]
  read <- \(name, x) optional(study, name, as_matrix(x, name, years))
  series <- filled(Map(read, names(given), given))
  rows <- vapply(series, nrow, 0L)
  count <- count %||% max(rows, 1)
  # As in FLR, one value stands for every future, such as a Blim beside the futures' SSB.
  shared <- rows == 1 & any(rows == count)
  series[shared] <- lapply(series[shared], \(values) values[rep(1, count), , drop = FALSE])
  for (name in names(series)[!shared & rows != count]) {
    series[[name]] <- optional(study, name, refuse(
      "the series '", name, "' has ", rows[[name]], " rows, but needs one for each of ", count,
      " futures", if (ncol(series[[name]]) == count) "; transpose it with t()"
    ))
  }
  list(futures = seq_len(count), series = series)
}

# as_matrix turns a vector, a matrix or an array into one of futures by years. Dimensions that have
# the names iter and year, as an FLQuant's do, are taken by them; otherwise the futures come first
# and the years last.
as_matrix <- function(x, name, years) {
  what <- paste0("the series '", name, "'")
  if (is.data.frame(x)) x <- as.matrix(x)
  values <- if (isS4(x) && is.array(x)) x@.Data else x
  if (!(is.numeric(values) || is.logical(values)) || length(values) == 0) {
    refuse(what, " has no numbers")
  }
  if (length(dim(x)) < 2) return(matrix(as.numeric(values)))
  sizes <- dim(x)
  kinds <- tolower(names(dimnames(x)) %||% rep("", length(sizes)))
  year <- match(TRUE, kinds %in% year_names)
  future <- match(TRUE, kinds %in% future_names)
  if (is.na(year) && is.na(future) && length(sizes) == 2 && are_years(rownames(x)) &&
      !are_years(colnames(x))) {
    year <- 1
  }
  if (is.na(future)) future <- setdiff(seq_along(sizes), year)[1]
  if (is.na(year) && !"params" %in% kinds) year <- max(setdiff(seq_along(sizes), future))
  others <- setdiff(seq_along(sizes), c(future, year))
  for (i in others[sizes[others] > 1]) {
    refuse(what, " has ", sizes[i], " values for each future and year, in its dimension ",
           if (nzchar(kinds[i])) paste0("'", names(dimnames(x))[i], "'") else i,
           ". Leadline neither sums them nor picks one")
  }
  order <- c(future, year[!is.na(year)], others)
  values <- matrix(aperm(array(as.numeric(values), sizes), order), sizes[future])
  own <- if (!is.na(year)) dimnames(x)[[year]]
  # FLR gives a quantity without years the year 1.
  undated <- identical(own, "1") || length(own %||% years) != 1
  if (is.na(year) || ncol(values) == 1 && undated) return(values)
  years <- whole_numbers(own %||% years %||% seq_len(ncol(values)), paste("the years of", what))
  if (length(years) != ncol(values) || anyDuplicated(years)) {
    refuse(what, " has ", ncol(values), " columns, but ", length(unique(years)), " different years")
  }
  `colnames<-`(values, years)[, order(years), drop = FALSE]
}

are_years <- function(names) length(names) > 0 && all(grepl("^(18|19|2[0-3])[0-9]{2}$", names))

whole_numbers <- function(values, what) {
  numbers <- as_numbers(values)
  bad <- which(!is.finite(numbers) | numbers %% 1 != 0 | abs(numbers) >= 2^31)
  if (length(bad) > 0) refuse(what, " must be whole numbers, and not ", format(values[bad[1]]))
  as.integer(numbers)
}
