# Describing, creating, opening and changing studies.

ll_range <- function(min, max, step = NULL, unit = NULL) {
  structure(list(min = min, max = max, step = step, unit = unit), class = "leadline_range")
}

ll_create <- function(name, parameters, maximize = NULL, minimize = NULL, constraints = character(),
                      batch_size = NULL, budget = NULL, seed = NULL, strategy = list(),
                      metrics = list(), max_attempts = NULL, description = NULL,
                      client = ll_connect(), file = NULL) {
  if (missing(parameters)) {
    given <- mget(setdiff(names(match.call())[-1], c("name", "client", "file")), environment())
    settings <- override(read_study(file %||% name), do.call(as_settings, given))
    if (!is.null(file) && !missing(name)) settings$name <- name
  } else {
    if (!is.null(file)) refuse("give parameters or a study file, not both")
    if (is.null(c(maximize, minimize))) refuse("name one metric, as maximize or as minimize")
    settings <- c(list(name = name), as_settings(
      parameters, maximize, minimize, constraints, batch_size, budget, seed, strategy, metrics,
      max_attempts, description
    ))
  }
  reply <- call_server(client, "CreateStudy", list(study = settings))
  new_study(client, reply$study)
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

ll_study <- function(name, client = ll_connect()) {
  new_study(client, call_server(client, "GetStudy", list(study = name))$study)
}

ll_update <- function(study, ...) {
  settings <- as_settings(...)
  paths <- c(setdiff(names(settings), "strategy"),
             sprintf("strategy.%s", names(settings[["strategy"]])))
  if (length(paths) == 0) refuse("name a setting to change, such as budget = 80")
  reply <- call_study(study, "UpdateStudy", settings = settings,
                      update_mask = paste(paths, collapse = ","))
  invisible(remember_settings(study, reply$study))
}

# as_settings returns the fields of the API's Study for the arguments that are given.
as_settings <- function(parameters = NULL, maximize = NULL, minimize = NULL, constraints = NULL,
                        batch_size = NULL, budget = NULL, seed = NULL, strategy = list(),
                        metrics = NULL, max_attempts = NULL, description = NULL) {
  shortcuts <- list(batch_size = batch_size, budget = budget, seed = seed)
  strategy <- utils::modifyList(as.list(strategy), Filter(Negate(is.null), shortcuts))
  settings <- list(
    objective = as_objective(maximize, minimize),
    constraints = if (!is.null(constraints)) unname(lapply(constraints, as_constraint)),
    strategy = if (length(strategy) > 0) spell_enums(strategy),
    metrics = if (!is.null(metrics)) unname(lapply(metrics, spell_enums)),
    max_attempts = max_attempts,
    description = description
  )
  c(if (!is.null(parameters)) as_space(parameters), Filter(Negate(is.null), settings))
}

as_objective <- function(maximize, minimize) {
  metric <- c(maximize, minimize)
  if (length(metric) > 1) refuse("name one metric, as maximize or as minimize")
  goal <- if (is.null(maximize)) "GOAL_MINIMIZE" else "GOAL_MAXIMIZE"
  if (length(metric) == 1) list(metric = metric, goal = goal)
}

as_space <- function(parameters) {
  if (!is.list(parameters) || is.null(names(parameters))) {
    refuse("parameters must be a named list of ranges and levels, or a data frame of cells")
  }
  ragged <- is.data.frame(parameters)
  list(parameters = unname(Map(as_parameter, names(parameters), parameters, ragged)),
       points = if (ragged) as_points(parameters, names(parameters)) else list())
}

# A study is an environment, so that every copy of it sees an update.
new_study <- function(client, settings) {
  study <- list2env(list(name = settings$name, client = client), parent = emptyenv())
  remember_settings(structure(study, class = "leadline_study"), settings)
}

remember_settings <- function(study, settings) {
  constrained <- vapply(settings[["constraints"]], \(constraint) constraint$metric, "")
  study$parameters <- vapply(settings$parameters, \(parameter) parameter$name, "")
  study$needed <- unique(c(settings$objective$metric, constrained))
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

as_parameter <- function(name, form, ragged) {
  if (ragged) return(list(name = name))
  if (inherits(form, "leadline_range")) return(c(list(name = name), unclass(form)))
  list(name = name, values = I(as_levels(form, name)))
}

# as_levels drops the dust that seq leaves, as in 0.30000000000000004.
as_levels <- function(values, name) {
  values <- finite_numbers(values, name)
  short <- as.numeric(sprintf("%.12g", values))
  ifelse(abs(short - values) <= 1e-14 * abs(values), short, values)
}

as_points <- function(frame, parameters) {
  absent <- setdiff(parameters, names(frame))
  if (length(absent) > 0) refuse("there is no column for the parameter '", absent[1], "'")
  columns <- Map(as_levels, as.list(frame)[parameters], parameters)
  lapply(seq_along(columns[[1]]), \(i) list(parameters = lapply(columns, `[[`, i)))
}

as_constraint <- function(text) {
  if (!is.character(text)) return(text)
  signs <- unique(regmatches(text, gregexpr("[<>]=?", text))[[1]])
  terms <- trimws(strsplit(paste0(text, " "), "[<>]=")[[1]])
  if (identical(signs, ">=")) terms <- rev(terms)
  limits <- suppressWarnings(as.numeric(sub("\\s*%$", "e-2", terms)))
  shape <- paste(ifelse(is.finite(limits), "limit", ifelse(nzchar(terms), "metric", "")),
                 collapse = " ")
  constraint <- switch(
    if (identical(signs, "<=") || identical(signs, ">=")) shape else "",
    "metric limit" = list(metric = terms[1], max = limits[2]),
    "limit metric" = list(metric = terms[2], min = limits[1]),
    "limit metric limit" = list(metric = terms[2], min = limits[1], max = limits[3])
  )
  constraint %||% refuse(
    "the constraint '", text, "' is not like 'risk <= 0.05', 'ssb >= 1e5' or '0 <= x <= 1' ",
    "(the limit itself always passes)"
  )
}

# spell_enums turns preset = "classic" into "PRESET_CLASSIC", and so on.
spell_enums <- function(settings) {
  enums <- c("acquisition", "kernel", "kriging", "preset", "transform", "trend")
  for (key in intersect(names(settings), enums)) {
    prefix <- paste0(toupper(key), "_")
    settings[[key]] <- paste0(prefix, sub(paste0("^", prefix), "", toupper(settings[[key]])))
  }
  settings
}
