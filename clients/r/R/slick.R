# A study's answers as an object for the Slick viewer.

as_slick <- function(study) {
  check_study(study)
  settings <- call_study(refresh(study), "GetStudy")$study
  if (!by_future(study)) refuse("Slick shows series, and only a study with statistics has them")
  rules <- compared_rules(study, call_study(study, "GetResult")$result)
  if (length(rules) == 0) refuse("the study has no answer to show yet")
  runs <- lapply(rules, \(rule) if (is.null(study$across)) list(rule) else rule$models)
  models <- vapply(runs[[1]], \(run) toString(cell_of(run, study)[study$across]), "")
  if (is.null(study$across)) models <- "base"
  series <- series_array(study, runs)
  dated <- dimnames(series)[[4]] %in% attr(series, "dated")
  years <- as.numeric(dimnames(series)[[5]])

  part <- function(class, code, description, value, ...) {
    borrow("Slick", class)(Code = code, Label = code, Description = description, Value = unname(value), ...)
  }
  formulas <- unlist(study$statistics)
  statistics <- array(dim = c(length(models), length(rules), length(formulas)), vapply(names(formulas), \(name) {
    vapply(do.call(c, runs), \(run) as.numeric(run$metrics[[name]] %||% NA), 0)
  }, numeric(length(models) * length(rules))))
  names <- dimnames(series)[[4]]
  factor <- study$across %||% "model"
  parts <- list(
    Title = study$name, Introduction = settings[["description"]] %||% "",
    MPs = borrow("Slick", "MPs")(
      Code = names(rules), Label = names(rules), Description = unname(vapply(rules, cell_text, "", study)),
      Color = grDevices::hcl.colors(length(rules) + 1)[seq_along(rules)]
    ),
    OMs = borrow("Slick", "OMs")(
      Factors = data.frame(Factor = factor, Level = models, Description = models),
      Design = `names<-`(data.frame(models, row.names = models), factor)
    ),
    Quilt = part("Quilt", names(formulas), unname(formulas), statistics),
    Tradeoff = part("Tradeoff", names(formulas), unname(formulas), statistics),
    Boxplot = part("Boxplot", names, paste("The mean of", names, "over the years"),
                   rowMeans(series, na.rm = TRUE, dims = 4))
  )
  if (any(dated)) {
    parts$Timeseries <- part("Timeseries", names[dated], names[dated], series[, , , dated, , drop = FALSE],
                             Time = years, TimeNow = years[1])
  }
  if (any(dated) && !is.null(settings[["kobe"]])) {
    axes <- c(settings$kobe$biomass, settings$kobe$fishing)
    parts$Kobe <- part("Kobe", axes, axes, kobe_array(series, axes), Time = years, Target = 1)
  }
  do.call(borrow("Slick", "Slick"), parts)
}

# compared_rules returns, by name, the answers or else the best rules, and the reference. Each has all
# its futures under every model.
compared_rules <- function(study, result) {
  answers <- Filter(\(answer) !is.null(answer[["best"]]), result[["answers"]])
  rules <- lapply(answers, `[[`, "best")
  names(rules) <- vapply(answers, \(answer) values_text(c(cell_of(answer, study), limit = answer[["limit"]])), "")
  if (length(rules) == 0 && !is.null(result[["best"]])) {
    others <- utils::head(result[["runners_up"]], 3)
    rules <- c(list(best = result$best), `names<-`(as.list(others), sprintf("runner-up %d", seq_along(others))))
  }
  if (length(rules) > 0) rules$reference <- result[["reference"]]
  Filter(\(rule) isTRUE(rule[["iterations"]] >= study$full), rules)
}

# series_array returns Slick's array of futures, models, rules, series and years.
series_array <- function(study, runs) {
  stored <- Filter(\(o) length(o[["series"]]) > 0, list_all(study, "ListObservations", "observations"))
  of_cell <- split(stored, vapply(stored, cell_text, "", study))
  shown <- do.call(c, of_cell[vapply(do.call(c, runs), cell_text, "", study)])
  all_series <- do.call(c, lapply(shown, `[[`, "series"))
  names <- vapply(all_series, `[[`, "", "name")
  years <- sort(unique(unlist(lapply(all_series, `[[`, "years"))))
  values <- array(NA_real_, c(study$full, length(runs[[1]]), length(runs), length(unique(names)), max(length(years), 1)),
                  list(NULL, NULL, NULL, unique(names), years))
  for (r in seq_along(runs)) for (m in seq_along(runs[[r]])) {
    for (block in rev(of_cell[[cell_text(runs[[r]][[m]], study)]])) {
      futures <- block$first_iteration + seq_len(block$iterations) - 1
      kept <- futures <= study$full # the rest are fresh
      for (one in block$series) {
        own <- if (length(one[["years"]]) > 0) match(unlist(one$years), years) else TRUE
        rows <- matrix(vapply(one$values, as.numeric, 0), length(futures), byrow = TRUE)
        values[futures[kept], m, r, one$name, own] <- rows[kept, ]
      }
    }
  }
  structure(replace(values, is.nan(values), NA), dated = names[lengths(lapply(all_series, `[[`, "years")) > 0])
}

# kobe_array works out the two axes, each a series or a series over another or over a number.
kobe_array <- function(series, axes) {
  term <- function(text) {
    name <- gsub("^`|`$", "", trimws(text))
    if (name %in% dimnames(series)[[4]]) series[, , , name, ] else suppressWarnings(as.numeric(name))
  }
  values <- array(NA_real_, replace(dim(series), 4, 2))
  for (i in 1:2) {
    terms <- regmatches(axes[i], gregexpr("(`[^`]*`|[^/`])+", axes[i]))[[1]]
    values[, , , i, ] <- Reduce(`/`, lapply(terms, term))
  }
  values
}
