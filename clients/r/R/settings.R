# From arguments to the API's Study.

ll_range <- function(min, max, step = NULL, unit = NULL, integer = FALSE, scale = NULL,
                     only_for = NULL) {
  range <- list(min = min, max = max, step = step, unit = unit,
                integer = if (!isFALSE(integer)) integer, scale = scale, only_for = only_for)
  structure(range, class = "leadline_range")
}

# as_settings returns the fields of the API's Study for the arguments that are given.
as_settings <- function(parameters = NULL, maximize = NULL, minimize = NULL, constraints = NULL,
                        batch_size = NULL, budget = NULL, seed = NULL, strategy = list(),
                        metrics = NULL, max_attempts = NULL, description = NULL, conditions = NULL,
                        for_each = NULL, across = NULL, trade_off = NULL, iterations = NULL,
                        statistics = NULL, kobe = NULL, reference = NULL) {
  shortcuts <- list(batch_size = batch_size, budget = budget, seed = seed)
  strategy <- utils::modifyList(as.list(strategy), Filter(Negate(is.null), shortcuts))
  settings <- list(
    objective = as_objective(maximize, minimize),
    constraints = if (!is.null(constraints)) unname(lapply(constraints, as_constraint)),
    strategy = if (length(strategy) > 0) spell_enums(strategy),
    metrics = if (!is.null(metrics)) unname(lapply(metrics, spell_enums)),
    max_attempts = max_attempts,
    description = description,
    conditions = as_repeated(conditions),
    for_each = as_repeated(for_each),
    across = as_across(across),
    trade_off = as_trade_off(trade_off),
    iterations = as_iterations(iterations),
    statistics = as_statistics(statistics),
    reference = as_reference(reference),
    kobe = as_named(kobe, "kobe", 'c(biomass = "ssb / bmsy", fishing = "f / fmsy")')
  )
  c(if (!is.null(parameters)) as_space(parameters), Filter(Negate(is.null), settings))
}

as_repeated <- function(values) if (!is.null(values)) unname(as.list(values))

as_named <- function(values, what, example) {
  if (length(values) > sum(nzchar(names(values)))) refuse(what, " needs names, as in ", example)
  if (!is.null(values)) as.list(values)
}

as_across <- function(across) {
  if (is.character(across) && length(across) == 1) return(list(parameter = across[[1]]))
  across <- as_named(across, "across", 'list(parameter = "model", safe = "on_average")')
  across$weights <- as_named(across[["weights"]], "across$weights", "c(baseline = 2, poor = 1)")
  spell_enums(across)
}

as_iterations <- function(iterations) {
  if (length(iterations) == 1 && is.null(names(iterations))) return(list(full = iterations[[1]]))
  as_named(iterations, "iterations", "c(full = 1000, min = 50)")
}

# as_statistics takes each formula as text, or as R's own, such as ~ median(catch).
as_statistics <- function(statistics) {
  statistics <- as_named(statistics, "statistics", 'c(catch = "median(catch)")')
  as_text <- function(x) if (inherits(x, "formula")) deparse1(x[[length(x)]]) else x
  if (!is.null(statistics)) lapply(statistics, as_text)
}

# as_reference takes text for a label, and NA for a parameter that the rule does not have.
as_reference <- function(reference) {
  rule <- as_named(reference, "reference", 'list(Ftarget = 0.31, rule = "hockey")')
  if (any(lengths(rule) != 1)) refuse("reference takes one value for each parameter")
  rule <- Filter(Negate(is.na), rule)
  labels <- lapply(Filter(Negate(is.numeric), rule), as.character)
  if (length(rule) > 0) filled(list(parameters = Filter(is.numeric, rule), labels = labels))
}

as_trade_off <- function(trade_off) {
  trade_off <- as_named(trade_off, "trade_off", 'list(metric = "risk", limits = c(0.01, 0.05))')
  limits <- trade_off[["limits"]]
  if (!is.null(limits)) trade_off$limits <- as_repeated(as_levels(limits, "limits"))
  trade_off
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
  described <- unname(Map(as_parameter, names(parameters), parameters, ragged))
  if (ragged) described <- lapply(described, with_only_for, parameters)
  points <- if (ragged) as_points(parameters, names(parameters), labels_of(described))
  list(parameters = described, points = points %||% list())
}

as_parameter <- function(name, form, ragged) {
  if (are_labels(form)) {
    labels <- as_labels(if (ragged) form[!is.na(form)] else form, name)
    return(list(name = name, labels = as.list(if (ragged) unique(labels) else labels)))
  }
  if (ragged) return(list(name = name))
  if (is.list(form) && any(c("min", "values", "labels") %in% names(form))) {
    form <- unclass(form)
    if (!is.null(form[["values"]])) form$values <- as_repeated(as_levels(form$values, name))
    if (!is.null(form[["labels"]])) form$labels <- as.list(as.character(form$labels))
    form$only_for <- as_only_for(form[["only_for"]])
    return(c(list(name = name), spell_enums(form)))
  }
  list(name = name, values = I(as_levels(form, name)))
}

# as_only_for spells out list(rule = "hockey").
as_only_for <- function(given) {
  given <- as_named(given, "only_for", 'list(rule = c("hockey", "capped"))')
  if (length(given) == 1) given <- list(parameter = names(given), labels = given[[1]])
  if (!is.null(given)) given$labels <- as.list(as.character(given[["labels"]]))
  given
}

# with_only_for makes a column of cells one for some labels, if it is NA under the others.
with_only_for <- function(parameter, cells) {
  has <- !is.na(cells[[parameter$name]])
  for (other in if (!all(has)) names(Filter(are_labels, cells))) {
    labels <- as.character(cells[[other]])
    if (other != parameter$name && !anyNA(labels[has]) && !any(labels[!has] %in% labels[has])) {
      return(c(parameter, list(only_for = list(parameter = other, labels = as.list(unique(labels[has]))))))
    }
  }
  parameter
}

# labels_of returns the labels of each labelled parameter, by its name. Its attribute "conditional" names
# the parameters that some cells lack.
labels_of <- function(parameters) {
  labels <- lapply(parameters, \(parameter) unlist(parameter[["labels"]]))
  names(labels) <- vapply(parameters, `[[`, "", "name")
  structure(filled(labels), conditional = names(labels)[lengths(lapply(parameters, `[[`, "only_for")) > 0])
}

as_constraint <- function(given) if (is.character(given)) list(text = given) else given

# spell_enums turns preset = "classic" into "PRESET_CLASSIC", and so on.
spell_enums <- function(settings) {
  enums <- c("acquisition", "kernel", "kriging", "preset", "safe", "scale", "transform", "trend")
  for (key in intersect(names(filled(settings)), enums)) {
    prefix <- paste0(toupper(key), "_")
    settings[[key]] <- paste0(prefix, sub(paste0("^", prefix), "", toupper(settings[[key]])))
  }
  settings
}
