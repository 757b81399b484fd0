# Simulators made from the operating models of MSEtool and FLR.

# borrow returns a function of a package that leadline does not depend on.
borrow <- function(package, name) {
  if (!requireNamespace(package, quietly = TRUE)) refuse("this needs the package ", package)
  getExportedValue(package, name)
}

ll_msetool <- function(om, mp, by = "model") {
  mp <- match.fun(mp)
  models <- if (is.list(om)) om else list(om)
  if (length(models) == 0 || !all(vapply(models, inherits, TRUE, "OM")) || is.list(om) && is.null(names(om))) {
    refuse("om must be an operating model of the class OM, or a named list of them")
  }
  force(by)
  function(..., seed, iterations, first_iteration) {
    cell <- list(...)
    model <- om
    if (is.list(om)) {
      if (!isTRUE(cell[[by]] %in% names(om))) {
        refuse("the study's parameter '", by, "' must name one of the operating models ", toString(names(om)))
      }
      model <- om[[as.character(cell[[by]])]]
      cell[[by]] <- NULL
    }
    mse <- project_msetool(msetool_block(model, seed, iterations, first_iteration), mp, cell)
    years <- model@CurrentYr + seq_len(model@proyears)
    slots <- c("SSB", "B", "Catch", "FM", "SB_SBMSY", "F_FMSY")
    lapply(`names<-`(slots, slots), \(slot) matrix(attr(mse, slot), iterations, dimnames = list(NULL, years)))
  }
}

# msetool_block returns the operating model of one block. MSEtool draws other futures for another
# nsim, so a block is a model of its own with the block's seed. A model that was conditioned has its
# parameters for each future in cpars, and the block then takes its own rows of them.
msetool_block <- function(om, seed, iterations, first) {
  if (iterations < 2) refuse("MSEtool needs at least 2 futures in every block, the last one too")
  fixed <- c("CAL_bins", "CAL_binsmid", "binWidth", "AddIUnits", "MPA", "Real.Data.Map", "Ind_Yrs")
  drawn <- om@cpars[setdiff(names(om@cpars), fixed)]
  if (om@nsim > 1 && any(vapply(drawn, \(values) is.numeric(values) && NROW(values) == om@nsim, TRUE))) {
    om <- borrow("MSEtool", "SubCpars")(om, futures_among(om@nsim, "om@cpars", iterations, first), silent = TRUE)
  }
  om@nsim <- iterations
  om@seed <- seed
  om
}

# msetool_history simulates a block's historical years once for all rules. It keeps them in a file,
# since forks share the session's folder and no memory.
msetool_history <- function(om) {
  path <- file.path(tempdir(), paste0("leadline-history-", digest(om)))
  if (file.exists(path)) return(readRDS(path))
  history <- borrow("MSEtool", "Simulate")(om, silent = TRUE)
  draft <- paste0(path, "-", Sys.getpid())
  try(silent = TRUE, {
    file <- gzfile(draft, "wb", compression = 1)
    tryCatch(saveRDS(history, file), finally = close(file))
    readRDS(draft) # a full disk does not always give an error before this
    file.rename(draft, path)
  })
  unlink(draft)
  history
}

project_msetool <- function(om, mp, cell) {
  # MSEtool looks a procedure up by its name among the callers. It would turn an error into a warning.
  leadline_procedure <- structure(class = "MP", function(x, Data, reps, ...) {
    tryCatch(do.call(mp, c(list(quote(x), quote(Data), reps = reps), cell)),
             error = \(error) invokeRestart("leadline_failed", error))
  })
  history <- msetool_history(om)
  withRestarts(borrow("MSEtool", "Project")(history, MPs = "leadline_procedure", silent = TRUE),
               leadline_failed = \(error) stop(conditionMessage(error), call. = FALSE))
}

ll_flr <- function(project, objects, years = NULL) {
  project <- match.fun(project)
  if (!is.list(objects) || length(objects) == 0 || !all(nzchar(names(objects) %||% ""))) {
    refuse("objects must be a list of FLR objects, each named as an argument of project")
  }
  force(years)
  function(..., seed, iterations, first_iteration) {
    block <- Map(objects, names(objects), f = function(object, name) {
      count <- borrow("FLCore", "dims")(object)$iter %||% 1
      if (count == 1) return(object)
      borrow("FLCore", "iter")(object, futures_among(count, name, iterations, first_iteration))
    })
    set.seed(seed)
    # Calling by name keeps the objects out of an error's message.
    names <- lapply(`names<-`(names(block), names(block)), as.name)
    flr_series(do.call(project, c(names, list(...)), envir = list2env(block)), years)
  }
}

flr_series <- function(output, years) {
  if (is.data.frame(output)) return(output)
  if (!is.list(output)) {
    readers <- c(ssb = "ssb", catch = "catch", f = "fbar", rec = "rec")
    output <- lapply(readers, \(reader) borrow("FLCore", reader)(output))
  }
  lapply(`names<-`(seq_along(output), names(output)), function(i) {
    series <- output[[i]]
    kept <- intersect(dimnames(series)$year, years)
    if (length(kept) > 0) series[, kept, , , , , drop = FALSE] else series
  })
}

# futures_among returns the numbers of a block's futures. Using some again would hide Monte Carlo error.
futures_among <- function(count, what, iterations, first) {
  last <- first + iterations - 1
  if (last > count) {
    refuse(what, " has ", count, " futures, but the study asks for those from ", first, " to ", last,
           "; it needs as many as full and fresh together")
  }
  first:last
}
