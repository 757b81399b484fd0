# Reading a study.

ll_result <- function(study) {
  result <- call_study(study, "GetResult")$result
  cells <- function(cells, row = observation_row) {
    as_frame(lapply(cells, row, study), study$parameters)
  }
  cell <- function(field, ...) if (!is.null(result[[field]])) cells(list(result[[field]]), ...)
  warned <- function(field) vapply(result[["warnings"]], `[[`, "", field)
  structure(class = "leadline_result", c(
    list(
      state = state_word(result$state),
      best = cell("best"),
      runners_up = cells(result[["runners_up"]]),
      predicted_best = cell("predicted_best", prediction_row),
      nearest = cell("nearest"),
      failed_cells = cells(result[["failed_cells"]], \(failed, study) {
        c(failed$parameters, fields(failed, reason = ""))
      })
    ),
    fields(result, observation_count = 0L, plausible_count = 0L, chance_of_better = 0,
           failed_count = 0L, pending_count = 0L, round_count = 0L, cell_count = 0L, summary = ""),
    list(warnings = data.frame(code = warned("code"), message = warned("message")))
  ))
}

print.leadline_result <- function(x, ...) {
  writeLines(strwrap(c(x$summary, sprintf("Warning: %s", x$warnings$message))))
  invisible(x)
}

ll_observations <- function(study) {
  rows <- lapply(list_all(study, "ListObservations", "observations"), function(observation) {
    c(observation_row(observation, study), list(observation_id = observation$id),
      fields(observation, round = 0L, failure = ""))
  })
  as_frame(rows, c(study$parameters, study$needed))
}

ll_predict <- function(study, points = NULL) {
  predictions <- if (is.null(points)) {
    list_all(study, "Predict", "predictions")
  } else {
    points <- as_points(points, study$parameters)
    pages <- unname(split(points, (seq_along(points) - 1) %/% 10000))
    do.call(c, lapply(pages, \(page) call_study(study, "Predict", points = page)$predictions))
  }
  as_frame(lapply(predictions, prediction_row, study), study$parameters)
}

ll_report <- function(study, file) {
  writeBin(jsonlite::base64_dec(call_study(study, "GetReport")$files[[1]]$content), file)
  invisible(file)
}
