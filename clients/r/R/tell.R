# Telling a study the rows of a data frame. The server says which are known, or disagree.

# The columns that this package adds beside parameters and metrics.
bookkeeping <- c("candidate_id", "observation_id", "round", "failure", "seed")

most_named <- 20

ll_tell <- function(study, results, off_grid = FALSE, replicates = FALSE) {
  check_study(study)
  if (!is.data.frame(results)) refuse("results must be a data frame with a row for each run")
  rows <- as_observations(refresh(study), results, isTRUE(off_grid))
  unread <- vapply(rows, inherits, TRUE, "condition")
  report <- function(...) {
    if (all(unread)) return(list())
    call_study(study, "ReportObservations", observations = rows[!unread], from_table = TRUE,
               replicates = isTRUE(replicates), ...)
  }
  refuse_all <- function(error = NULL) {
    faults <- data.frame(row = which(unread), code = rep("refused", sum(unread)),
                         message = vapply(rows[unread], conditionMessage, ""))
    refuse_rows(rbind(faults, remarks_of(report(validate_only = TRUE), which(!unread))), error)
  }
  if (any(unread)) refuse_all()
  reply <- tryCatch(report(), leadline_invalid_argument = identity,
                    leadline_already_exists = identity)
  if (inherits(reply, "condition")) refuse_all(reply)

  remarks <- remarks_of(reply, seq_along(rows))
  for (line in row_lines(remarks[remarks$code != "known", ])) message(line)
  skipped <- remarks$row[remarks$code %in% c("known", "withdrawn")]
  invisible(as.character(reply[["observation_ids"]][setdiff(seq_along(rows), skipped)]))
}

# as_observations returns for each row an observation, or the error that it has instead.
as_observations <- function(study, frame, off_grid) {
  as_points(frame[0, , drop = FALSE], study$parameters, study$labels) # a missing column is one fault
  other <- c(study$parameters, bookkeeping, length_column(study))
  metrics <- union(intersect(study$needed, names(frame)), setdiff(names(frame), other))
  columns <- as.list(frame)
  lapply(seq_len(nrow(frame)), function(i) {
    tryCatch(as_observation(study, lapply(columns, `[`, i), metrics, off_grid),
             leadline_invalid_argument = identity)
  })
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

# remarks_of returns a reply's remarks, given the row that each observation came from.
remarks_of <- function(reply, rows) {
  field <- function(name, default) {
    vapply(reply[["remarks"]], \(remark) remark[[name]] %||% default, default)
  }
  data.frame(row = rows[field("index", 0) + 1], code = field("code", ""),
             message = field("message", ""))
}

row_lines <- function(remarks) {
  lines <- sprintf("row %d: %s", remarks$row, remarks$message)[order(remarks$row)]
  more <- length(lines) - most_named
  c(utils::head(lines, most_named), if (more > 0) paste("and", more, "more rows"))
}

# refuse_rows names every fault at once.
refuse_rows <- function(remarks, error) {
  faults <- remarks[remarks$code %in% c("refused", "needs_off_grid"), ]
  if (nrow(faults) == 0) stop(error)
  way_out <- if ("needs_off_grid" %in% faults$code) {
    paste("With off_grid = TRUE, runs off the grid are kept: they inform the emulators, and are",
          "never the answer.")
  }
  refuse(paste(c(row_lines(faults), "Nothing of this table was stored.", way_out), collapse = "\n"),
         class = if (is.null(error)) "leadline_invalid_argument" else class(error)[1])
}
