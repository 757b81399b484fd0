# Telling a study the rows of a data frame. The server says which are known, or disagree.

# The columns that this package adds beside parameters and metrics.
bookkeeping <- c("candidate_id", "observation_id", "round", "failure", "seed")

most_named <- 20

# part_values is about how many values of series go into one request.
part_values <- 5e5

ll_tell <- function(study, results, off_grid = FALSE, replicates = FALSE, cell = NULL) {
  check_study(study)
  refresh(study)
  if (!is.null(cell)) results <- with_cell(study, results, cell)
  if (!is.data.frame(results)) {
    refuse("results must be a data frame with a row for each run",
           if (by_future(study)) ", future and year; or give its cell too")
  }
  read <- if (by_future(study)) long_observations else as_observations
  rows <- read(study, results, isTRUE(off_grid))
  places <- if (by_future(study)) as.integer(names(rows)) else seq_along(rows)
  unread <- vapply(rows, inherits, TRUE, "condition")
  sizes <- vapply(rows[!unread], \(row) sum(lengths(lapply(row[["series"]], `[[`, "values"))), 0)
  parts <- unname(split(which(!unread), cumsum(sizes) %/% part_values))
  report <- function(...) {
    replies <- lapply(parts, function(part) {
      reply <- call_study(study, "ReportObservations", observations = unname(rows[part]),
                          from_table = TRUE, replicates = isTRUE(replicates), ...)
      list(ids = reply[["observation_ids"]], remarks = remarks_of(reply, part))
    })
    remarks <- Reduce(rbind, lapply(replies, `[[`, "remarks"), remarks_of(NULL, integer()))
    remarks$row <- places[remarks$index]
    list(ids = unlist(lapply(replies, `[[`, "ids")), remarks = remarks)
  }
  refuse_all <- function(error = NULL) {
    faults <- data.frame(index = which(unread), code = rep("refused", sum(unread)),
                         message = vapply(rows[unread], conditionMessage, ""), row = places[unread])
    refuse_rows(rbind(faults, report(validate_only = TRUE)$remarks), error)
  }
  if (any(unread) || length(parts) > 1) refuse_all()
  reply <- tryCatch(report(), leadline_invalid_argument = identity,
                    leadline_already_exists = identity)
  if (inherits(reply, "condition")) refuse_all(reply)

  remarks <- reply$remarks
  for (line in row_lines(remarks[remarks$code != "known", ])) message(line)
  skipped <- remarks$index[remarks$code %in% c("known", "withdrawn", "completed")]
  invisible(as.character(reply$ids[setdiff(seq_along(rows), skipped)]))
}

# with_cell returns the series of one run as a long data frame, given its cell or its row of ll_ask.
with_cell <- function(study, results, cell) {
  if (!by_future(study)) refuse("cell is for a study with statistics; give results its columns")
  known <- c(study$parameters, "candidate_id", "first_iteration")
  cell <- as.list(cell)[intersect(known, names(cell))]
  if (length(cell) == 0 || any(lengths(cell) != 1)) refuse("cell must name one cell or block")
  if (!is.data.frame(results)) {
    results <- long_frame(study, list(as_block(study, results)))
  }
  results[names(cell)] <- cell
  results
}

# as_observations returns for each row an observation, or the error that it has instead.
as_observations <- function(study, frame, off_grid) {
  as_points(frame[0, , drop = FALSE], study$parameters, study$labels) # a missing column is one fault
  other <- c(study$parameters, bookkeeping, length_column(study))
  metrics <- union(intersect(study$needed, names(frame)), setdiff(names(frame), other))
  columns <- as.list(frame)
  note_lost_columns(study, columns)
  lapply(seq_len(nrow(frame)), function(i) {
    tryCatch(as_observation(study, lapply(columns, `[`, i), metrics, off_grid),
             leadline_invalid_argument = identity)
  })
}

# note_lost_columns names the user's columns with values that are not kept.
note_lost_columns <- function(study, columns) {
  ours <- any(c("candidate_id", "observation_id") %in% names(columns))
  read <- c(study$parameters, study$needed, "failure", if (ours) bookkeeping)
  lost <- Filter(function(name) {
    given <- !as.character(columns[[name]]) %in% c(NA, "", "NaN")
    any(given & (name %in% bookkeeping | !is.finite(as_numbers(columns[[name]]))))
  }, setdiff(names(columns), read))
  if (length(lost) > 0) {
    message("values of the columns ", toString(lost), " are no metrics, so they are not stored")
  }
}

as_observation <- function(study, row, metrics, off_grid) {
  text <- function(column) {
    value <- if (length(column) == 1) as.character(row[[column]])
    if (length(value) == 1 && !is.na(value) && nzchar(value)) value
  }
  iterations <- text(length_column(study))
  count <- if (!is.null(iterations)) as_numbers(iterations)
  # The server would take 0 for a full run.
  if (!is.null(count) && !isTRUE(count %% 1 == 0 && count > 0)) {
    refuse("'iterations' is ", iterations, ", not a whole number above 0")
  }
  c(
    list(candidate_id = text("candidate_id"), off_grid = off_grid, iterations = count),
    as_points(row, study$parameters, study$labels)[[1]],
    if (is.null(text("failure"))) {
      as_measurement(study, lapply(row[metrics], `[[`, 1))
    } else {
      as_failure(text("failure"))
    }
  )
}

# remarks_of returns a reply's remarks, given the index of each observation of its request.
remarks_of <- function(reply, indices) {
  field <- function(name, default) {
    vapply(reply[["remarks"]], \(remark) remark[[name]] %||% default, default)
  }
  data.frame(index = indices[field("index", 0) + 1], code = field("code", ""),
             message = field("message", ""))
}

row_lines <- function(remarks) {
  lines <- sprintf("row %d: %s", remarks$row, remarks$message)[order(remarks$row)]
  more <- length(lines) - most_named
  c(utils::head(lines, most_named), if (more > 0) paste("and", more, "more rows"))
}

# refuse_rows names every fault at once, if there is any.
refuse_rows <- function(remarks, error) {
  faults <- remarks[remarks$code %in% c("refused", "needs_off_grid"), ]
  if (nrow(faults) == 0) return(if (!is.null(error)) stop(error))
  way_out <- if ("needs_off_grid" %in% faults$code) {
    paste("With off_grid = TRUE, runs off the grid are kept: they inform the emulators, and are",
          "never the answer.")
  }
  refuse(paste(c(row_lines(faults), "Nothing of this table was stored.", way_out), collapse = "\n"),
         class = if (is.null(error)) "leadline_invalid_argument" else class(error)[1])
}
