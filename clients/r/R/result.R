# Reading a study.

ll_result <- function(study) {
  result <- call_study(study, "GetResult")$result
  refresh(study)
  rule <- setdiff(study$parameters, study$across)
  cells <- function(cells, row = simulated_row, first = rule) {
    as_frame(lapply(cells, row, study), first)
  }
  cell <- function(field, ...) if (!is.null(result[[field]])) cells(list(result[[field]]), ...)
  warned <- function(field) vapply(result[["warnings"]], `[[`, "", field)
  shown <- result[["best"]] %||% result[["nearest"]]
  structure(class = "leadline_result", c(
    list(
      state = state_word(result$state),
      best = cell("best"),
      runners_up = cells(result[["runners_up"]]),
      predicted_best = cell("predicted_best", prediction_row),
      nearest = cell("nearest"),
      other_side = cell("other_side"),
      reference = cell("reference", judged_row),
      against_reference = result[["best"]][["against_reference"]] %||% "",
      less_reference = as_frame(lapply(filled(list(result[["best"]][["less_reference"]])), differences_row)),
      failed_cells = cells(result[["failed_cells"]], first = study$parameters, \(failed, study) {
        c(cell_of(failed, study), fields(failed, reason = ""))
      })
    ),
    fields(result, observation_count = 0L, plausible_count = 0L, chance_of_better = 0,
           failed_count = 0L, pending_count = 0L, round_count = 0L, cell_count = 0L, summary = "",
           cost = 0, elapsed = 0, short_count = 0L, tie_count = 0L, certainty = "", progress = "",
           leased_count = 0L, last_error = "", unexplored_count = 0L, retry_command = "",
           likely_gain = 0),
    list(
      warnings = data.frame(code = warned("code"), message = warned("message")),
      answers = answers_frame(result[["answers"]], study),
      other_sides = cells(Filter(\(answer) !is.null(answer[["other_side"]]), result[["answers"]]),
                          \(answer, study) c(limit = answer[["limit"]], simulated_row(answer$other_side, study))),
      models = cells(shown[["models"]], judged_row, study$parameters),
      leaders = cells(result[["leaders"]], judged_row),
      binding_model = shown[["binding_model"]] %||% "",
      blocking_models = as.character(result[["blocking_models"]]),
      limits = as_frame(lapply(result[["limits"]], fields, metric = "", min = -Inf, max = Inf)),
      assumptions = as.character(result[["assumptions"]])
    )
  ))
}

simulated_row <- function(cell, study) c(cell_of(cell, study), cell[["metrics"]], monte_carlo(cell))

# monte_carlo returns what a study with statistics knows of a cell's Monte Carlo error.
monte_carlo <- function(cell) {
  intervals <- lapply(names(cell[["intervals"]]), function(name) {
    `names<-`(fields(cell$intervals[[name]], lower = 0, upper = 0), paste0(name, c("_lower", "_upper")))
  })
  c(do.call(c, intervals), with_suffix(cell[["fresh_metrics"]], "_fresh"),
    confidence = cell[["confidence"]], iterations = if (isTRUE(cell[["iterations"]] > 0)) cell$iterations)
}

differences_row <- function(differences) {
  c(lapply(differences, \(e) e[["median"]] %||% 0), monte_carlo(list(intervals = differences)))
}

judged_row <- function(cell, study) c(simulated_row(cell, study), fields(cell, safe = FALSE))

# answers_frame has the question, then its best cell or NA, then how sure that is.
answers_frame <- function(answers, study) {
  questions <- lapply(answers, \(answer) c(cell_of(answer, study), limit = answer[["limit"]]))
  found <- lapply(answers, function(answer) {
    best <- answer[["best"]]
    cell <- cell_of(best, study)
    c(cell[setdiff(names(cell), names(cell_of(answer, study)))], best[["metrics"]],
      monte_carlo(best),
      against_reference = if (isTRUE(nzchar(best[["against_reference"]]))) best$against_reference,
      binding_model = if (!is.null(study$across)) best[["binding_model"]])
  })
  certainties <- lapply(answers, function(answer) {
    c(list(state = state_word(answer$state)), fields(answer, chance_of_better = 0),
      not_known = if (nzchar(answer$not_known)) answer$not_known)
  })
  chosen <- intersect(study$parameters, unlist(lapply(found, names))) # Variants may differ in those.
  list2DF(uniquely_named(c(as_frame(questions), as_frame(found, chosen), as_frame(certainties))))
}

print.leadline_result <- function(x, ...) {
  writeLines(strwrap(x$summary))
  best <- if ("confidence" %in% names(x$best) && NROW(x$answers) == 0) x$best
  for (frame in list(best, x$answers, x$models)) if (NROW(frame) > 0) print(frame, row.names = FALSE)
  writeLines(strwrap(sprintf("Warning: %s", x$warnings$message)))
  invisible(x)
}

ll_observations <- function(study) {
  refresh(study)
  rows <- lapply(list_all(study, "ListObservations", "observations", omit_series = TRUE), \(observation) {
    c(observation_row(observation, study), list(observation_id = observation$id),
      fields(observation, round = 0L, failure = ""))
  })
  as_frame(rows, c(study$parameters, length_column(study), if (!by_future(study)) study$needed))
}

ll_predict <- function(study, points = NULL) {
  refresh(study)
  predictions <- if (is.null(points)) {
    list_all(study, "Predict", "predictions")
  } else {
    points <- as_points(points, study$parameters, study$labels)
    pages <- unname(split(points, (seq_along(points) - 1) %/% 10000))
    do.call(c, lapply(pages, \(page) call_study(study, "Predict", points = page)$predictions))
  }
  as_frame(lapply(predictions, prediction_row, study), study$parameters)
}

ll_report <- function(study, file) {
  writeBin(jsonlite::base64_dec(call_study(study, "GetReport")$files[[1]]$content), file)
  invisible(file)
}
