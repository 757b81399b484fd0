# Creating, opening and changing studies.

ll_create <- function(name, parameters, maximize = NULL, minimize = NULL, constraints = character(),
                      batch_size = NULL, budget = NULL, seed = NULL, strategy = list(),
                      metrics = list(), max_attempts = NULL, description = NULL,
                      client = ll_connect(), file = NULL, conditions = NULL, for_each = NULL,
                      across = NULL, trade_off = NULL, iterations = NULL, statistics = NULL,
                      kobe = NULL, reference = NULL) {
  if (missing(parameters)) {
    given <- mget(setdiff(names(match.call())[-1], c("name", "client", "file")), environment())
    settings <- override(read_study(file %||% name), do.call(as_settings, given))
    if (!is.null(file) && !missing(name)) settings$name <- name
  } else {
    if (!is.null(file)) refuse("give parameters or a study file, not both")
    if (is.null(c(maximize, minimize)) && length(constraints) == 0) {
      refuse("name one metric, as maximize or as minimize, or give a target in constraints")
    }
    settings <- c(list(name = name), as_settings(
      parameters, maximize, minimize, constraints, batch_size, budget, seed, strategy, metrics,
      max_attempts, description, conditions, for_each, across, trade_off, iterations, statistics,
      kobe, reference
    ))
  }
  ll_study(call_server(client, "CreateStudy", list(study = filled(settings)))$study$name, client)
}

# read_study leaves the reading to the leadline program, so that a file means the same everywhere.
read_study <- function(path) {
  if (!is.character(path) || length(path) != 1 || !file.exists(path)) {
    refuse("give parameters, or the path of a study file; there is no file ", deparse1(path))
  }
  binary <- find_binary("since it reads study files")
  read <- keeping_random_state(processx::run(
    binary, c("__study", "--", path.expand(path)), error_on_status = FALSE, encoding = "UTF-8"
  ))
  if (read$status != 0) refuse(sub("^leadline: ", "", trimws(read$stderr)))
  jsonlite::parse_json(read$stdout)
}

override <- function(settings, changes) {
  if (!is.null(changes[["strategy"]])) {
    changes$strategy <- utils::modifyList(as.list(settings[["strategy"]]), changes$strategy)
  }
  settings[names(changes)] <- changes
  settings
}

# A study is an environment, so that every copy of it sees an update.
ll_study <- function(name, client = ll_connect()) {
  study <- list2env(list(name = name, client = client), parent = emptyenv())
  refresh(structure(study, class = "leadline_study"))
}

ll_update <- function(study, ..., earlier = NULL) {
  settings <- with_unnamed_kept(study, as_settings(...))
  paths <- c(setdiff(names(settings), "strategy"),
             sprintf("strategy.%s", names(settings[["strategy"]])))
  if (length(paths) == 0) refuse("name a setting to change, such as budget = 80")
  call_study(study, "UpdateStudy", settings = filled(settings),
             update_mask = paste(paths, collapse = ","),
             earlier = as_earlier(earlier, settings[["parameters"]]))
  invisible(refresh(study))
}

# with_unnamed_kept keeps the formulas, and the numbers of futures, that a change does not name. NA
# takes one away.
with_unnamed_kept <- function(study, settings) {
  stored <- call_study(study, "GetStudy")$study
  for (key in intersect(c("statistics", "iterations"), names(filled(settings)))) {
    if (length(stored[["statistics"]]) > 0) {
      settings[[key]] <- Filter(Negate(is.na), utils::modifyList(stored[[key]], settings[[key]]))
    }
  }
  settings
}

as_earlier <- function(earlier, parameters) {
  if (length(earlier) == 0) return(NULL)
  if (is.null(parameters)) refuse("earlier is for an update that adds to the parameters")
  earlier <- as_named(earlier, "earlier", "list(Btrigger = 150e3)")
  if (any(lengths(earlier) != 1)) refuse("earlier takes one value for each parameter")
  as_points(earlier, names(earlier), labels_of(parameters))[[1]]
}

# refresh takes in what has been changed, here or in other sessions.
refresh <- function(study) {
  reply <- call_study(study, "GetStudy", include_needed_metrics = TRUE)
  settings <- reply$study
  study$parameters <- vapply(settings$parameters, \(parameter) parameter$name, "")
  study$labels <- labels_of(settings$parameters)
  study$integers <- study$parameters[vapply(settings$parameters, \(p) isTRUE(p[["integer"]]), TRUE)]
  study$needed <- as.character(reply[["needed_metrics"]])
  study$across <- settings[["across"]]$parameter
  study$full <- settings[["iterations"]]$full # NULL without short runs
  study$statistics <- settings[["statistics"]]
  study$max_attempts <- settings[["max_attempts"]] %||% 0
  study
}

check_study <- function(study) {
  if (!inherits(study, "leadline_study")) {
    refuse("study must come from ll_create or ll_study, as in ll_study(\"cod\")")
  }
}

print.leadline_study <- function(x, ...) {
  cat("<leadline study '", x$name, "' over ", toString(x$parameters), ">\n", sep = "")
  invisible(x)
}
