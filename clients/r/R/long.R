# Long data frames, which have a row for each future and year.

# The headings that programs give to each part of one, the surest first.
future_names <- c("leadline_iter", "iter", "iteration", "sim", "simulation", "future", "replicate")
year_names <- c("leadline_year", "year", "yr")
series_names <- c("qname", "statistic", "slot", "params", "series", "variable", "indicator",
                  "metric", "name")
# These say which part of a stock a row is about, or which run, even if they hold numbers.
dimension_names <- c("age", "quant", "len", "unit", "sex", "season", "seas", "area", "fleet",
                     "stock", "biol", "om", "mp", "run", "scenario", "model_run")
block_columns <- c("iterations", "first_iteration", "last_iteration")
# This lists the series that have one value for each future, repeated in all its rows.
yearless_column <- "without_years"

# long_run reads a frame with a column for each series, or with the series' name and its value as
# FLR has them.
long_run <- function(study, frame) {
  frame <- as.data.frame(frame)
  needed <- needed_series(study)
  spare <- setdiff(names(frame), c(needed, study$parameters))
  find <- function(names) spare[match(intersect(names, tolower(spare))[1], tolower(spare))]
  own <- c(future = find(future_names), year = find(year_names), value = find(c("data", "value")))
  own["name"] <- if (is.na(own["value"])) NA else find(series_names)
  if (is.na(own["future"]) || nrow(frame) == 0) {
    refuse("the study has statistics, so a data frame needs a row for each future and year, with ",
           "the columns iter and year; this has ", nrow(frame), " rows of ", toString(names(frame)))
  }
  future <- whole_numbers(frame[[own["future"]]], "the futures")
  year <- rep(NA_integer_, nrow(frame))
  if (!is.na(own["year"])) {
    dated <- !as.character(frame[[own["year"]]]) %in% c(NA, "", "all")
    year[dated] <- whole_numbers(frame[[own["year"]]][dated], "the years")
  }
  yearless <- strsplit(as.character(frame[[yearless_column]][1] %||% ""), ",")[[1]]
  long <- list(frame = frame, future = future, year = year, futures = sort(unique(future)),
               own = own, yearless = yearless)
  read <- function(name, column, rows = seq_along(future)) {
    optional(study, name, long_series(long, name, column, rows))
  }

  columns <- intersect(needed, names(frame))
  if (is.na(own["name"])) {
    unread <- c(dimension_names, block_columns, bookkeeping, yearless_column)
    columns <- c(columns, setdiff(spare[!tolower(spare) %in% unread & spare != "X"], own[-3]))
    names <- columns
    # A single FLQuant does not say what it holds.
    if (length(needed) == 1 && !needed %in% columns) names[columns %in% own["value"]] <- needed
    series <- Map(read, names, columns)
  } else {
    named <- split(seq_along(future), as.character(frame[[own["name"]]]))
    series <- c(Map(read, columns, columns), Map(read, names(named), own[["value"]], named))
  }
  list(futures = long$futures, series = filled(series))
}

long_series <- function(long, name, column, rows) {
  what <- paste0("the series '", name, "'")
  given <- long$frame[[column]][rows]
  values <- as_numbers(given)
  bad <- which(is.na(values) & !is.na(given))
  bad <- bad[!as.character(given[bad]) %in% c("", "NA", "NaN")]
  if (length(bad) > 0) refuse(what, " has '", format(given[bad[1]]), "', which is not a number")
  seen <- unique(long$year[rows][!is.na(values)])
  if (anyNA(seen) && length(seen) > 1) refuse(what, " has rows with a year and rows without")
  stacked <- column %in% long$own["value"]
  # FLR gives a quantity without years the year 1.
  repeated <- name %in% long$yearless || stacked && identical(seen, 1L)
  years <- if (!repeated && !anyNA(seen)) sort(unique(long$year[rows]))
  counts <- repeated | is.na(long$year[rows]) == (length(years) == 0)
  rows <- rows[counts]
  values <- values[counts]
  n <- length(long$futures)
  places <- match(long$future[rows], long$futures)
  if (length(years) > 0) places <- places + n * (match(long$year[rows], years) - 1)

  first <- match(places, places)
  again <- first != seq_along(places)
  # A value that stands beside those of several years or series is repeated on purpose.
  beside <- !stacked && (repeated || !is.na(long$own["name"]))
  if (beside) again <- again & differ(values, values[first])
  check_copies(long, name, rows[first[again]], rows[again])
  lost <- setdiff(seq_len(n * max(length(years), 1)), places)
  if (length(lost) > 0) {
    refuse(what, " has no row for future ", long$futures[(lost[1] - 1) %% n + 1],
           if (length(years) > 0) paste(" in year", years[(lost[1] - 1) %/% n + 1]),
           "; if the value is missing, give a row with NA")
  }
  matrix(values[match(seq_len(max(places)), places)], n, dimnames = list(NULL, years))
}

differ <- function(a, b) is.na(a) != is.na(b) | !is.na(a) & !is.na(b) & a != b

# check_copies refuses pairs of rows for one value, unless one is a copy of the other.
check_copies <- function(long, name, first, second) {
  unlike <- lapply(long$frame, \(column) differ(column[first], column[second]))
  pair <- which(Reduce(`|`, unlike))[1]
  if (is.na(pair)) return()
  columns <- setdiff(names(unlike)[vapply(unlike, `[`, TRUE, pair)], "X")
  telling <- setdiff(columns, c(name, long$own))
  refuse("rows ", rownames(long$frame)[first[pair]], " and ", rownames(long$frame)[second[pair]],
         " both give '", name, "' for one future and year, and differ in ",
         toString(if (length(telling) > 0) telling else columns),
         ". Leadline neither sums such rows nor picks one")
}

# long_observations returns the observations of a frame of many runs, or for a run the error that it
# has instead. Each is named by the first row of its run.
long_observations <- function(study, frame, off_grid) {
  frame <- `rownames<-`(as.data.frame(frame), NULL)
  keys <- intersect(c(study$parameters, "candidate_id", "first_iteration", "failure"), names(frame))
  runs <- do.call(paste, c(unname(as.list(frame[keys])), list(character(nrow(frame)), sep = "\r")))
  asked <- if ("candidate_id" %in% keys) list_all(study, "ListCandidates", "candidates") else list()
  names(asked) <- vapply(asked, `[[`, "", "id")
  read <- function(rows) {
    row <- Filter(\(value) !is.na(value) && nzchar(as.character(value)),
                  frame[rows[1], keys, drop = FALSE])
    candidate <- asked[[as.character(row[["candidate_id"]] %||% NA)]]
    cell <- utils::modifyList(as.list(cell_of(candidate, study)), as.list(row))
    place <- c(list(candidate_id = candidate[["id"]], off_grid = off_grid),
               as_points(cell, study$parameters, study$labels)[[1]])
    if (!is.null(row[["failure"]])) return(list(c(place, as_failure(as.character(row$failure)))))
    run <- long_run(study, frame[rows, , drop = FALSE])
    stretches <- as_stretches(study, run, candidate %||% row,
                              if (is.null(candidate)) part_values else Inf)
    lapply(stretches, \(stretch) c(place, stretch))
  }
  do.call(c, unname(lapply(split(seq_along(runs), match(runs, runs)), function(rows) {
    found <- tryCatch(read(rows), leadline_invalid_argument = list)
    `names<-`(found, rep(rows[1], length(found)))
  })))
}

ll_series <- function(study, cell = NULL) {
  refresh(study)
  named <- intersect(study$parameters, names(cell))
  if (!is.null(cell) && length(named) == 0) {
    refuse("cell must have some of the parameters ", toString(study$parameters))
  }
  wanted <- if (!is.null(cell)) as_points(cell, named, study$labels)
  text_of <- \(message) values_text(Filter(Negate(is.null), as.list(cell_of(message, study))[named]))
  wanted <- vapply(wanted, text_of, "")
  is_wanted <- \(observation) is.null(cell) || text_of(observation) %in% wanted
  observations <- list_all(study, "ListObservations", "observations")
  long_frame(study, Filter(\(o) length(o[["series"]]) > 0 && is_wanted(o), observations))
}

# long_frame has each cell's futures once and in order, as ll_tell reads them.
long_frame <- function(study, observations) {
  all_series <- do.call(c, lapply(observations, `[[`, "series"))
  names <- vapply(all_series, `[[`, "", "name")
  dated <- unique(names[vapply(all_series, \(series) length(series[["years"]]) > 0, TRUE)])
  names <- unique(names)
  own <- c("iter", "year")
  own <- paste0(ifelse(own %in% c(study$parameters, names), "leadline_", ""), own)
  parts <- lapply(observations, long_columns, study, names)
  columns <- c(study$parameters, own, names)
  joined <- lapply(seq_along(columns), \(i) unlist(lapply(parts, `[[`, i)) %||% numeric())
  frame <- list2DF(`names<-`(joined, columns))
  cells <- vapply(observations, cell_text, "", study)
  cell <- rep(match(cells, cells), vapply(parts, \(part) length(part[[1]]), 0L))
  rows <- order(cell, frame[[own[1]]], frame[[own[2]]])
  repeated <- duplicated(paste(cell, frame[[own[1]]], frame[[own[2]]]))
  frame <- frame[rows[!repeated[rows]], , drop = FALSE]
  if (length(dated) > 0 && length(dated) < length(names)) {
    frame[[yearless_column]] <- paste(setdiff(names, dated), collapse = ",")
  }
  `rownames<-`(frame, NULL)
}

# long_columns returns those of one observation: its cell, future, year and the named series.
long_columns <- function(observation, study, names) {
  series <- `names<-`(observation$series, vapply(observation$series, `[[`, "", "name"))
  years <- sort(unique(unlist(lapply(series, `[[`, "years"))))
  if (length(years) == 0) years <- NA_integer_
  futures <- observation$first_iteration + seq_len(observation$iterations) - 1L
  values <- lapply(series[names], function(one) {
    own <- unlist(one[["years"]])
    values <- matrix(vapply(one[["values"]] %||% NA, as.numeric, 0), max(length(own), 1),
                     length(futures))
    values <- values[if (length(own) > 0) match(years, own) else rep(1, length(years)), ]
    replace(as.vector(values), is.nan(values), NA)
  })
  cell <- lapply(as.list(cell_of(observation, study))[study$parameters], \(value) value %||% NA)
  places <- list(rep(futures, each = length(years)), rep(years, length(futures)))
  c(lapply(cell, rep, length(places[[1]])), places, values)
}
