# Running the simulator, in this process or in forks. Each run that ends goes into loop$ended.

run_once <- function(loop, candidate) {
  tryCatch(list(output = do.call(loop$simulate, arguments_for(loop, candidate), quote = TRUE)),
           error = \(error) list(error = error))
}

start_run <- function(loop, candidate) {
  if (loop$jobs == 1) return(end_run(loop, candidate, run_once(loop, candidate)))
  suspendInterrupts({
    job <- parallel::mcparallel(allowInterrupts(run_once(loop, candidate)))
    loop$running[[as.character(job$pid)]] <- list(job = job, candidate = candidate)
  })
}

end_run <- function(loop, candidate, run) {
  force(run)
  suspendInterrupts(loop$ended[[length(loop$ended) + 1]] <- c(run, list(candidate = candidate)))
}

# collect_runs waits a moment for forks to end. One that was killed counts as interrupted.
collect_runs <- function(loop, seconds = 0.5) {
  if (length(loop$running) == 0) return(invisible())
  suspendInterrupts({
    jobs <- lapply(loop$running, `[[`, "job")
    runs <- suppressWarnings(parallel::mccollect(jobs, wait = FALSE, timeout = seconds))
    for (pid in names(runs)) {
      killed <- errorCondition("its process was killed", class = "leadline_interrupted")
      run <- if (is.list(runs[[pid]])) runs[[pid]] else list(error = killed)
      end_run(loop, loop$running[[pid]]$candidate, run)
      loop$running[[pid]] <- NULL
    }
  })
}

# stop_runs ends the forks. Results that they had already sent are still collected.
stop_runs <- function(loop) {
  tools::pskill(as.integer(names(loop$running)), tools::SIGTERM)
  deadline <- Sys.time() + brief_seconds
  while (length(loop$running) > 0 && Sys.time() < deadline) collect_runs(loop)
}

# outcome_of returns a run's measurement, or the error that it has instead.
outcome_of <- function(study, run) {
  output <- run[["output"]]
  if (by_future(study)) {
    return(run[["error"]] %||% tryCatch(as_block(study, output, run$candidate), error = identity))
  }
  if (is.numeric(output) && length(output) == 1 && !isTRUE(names(output) %in% study$needed)) {
    output <- `names<-`(as.vector(output), study$needed[1])
  }
  run[["error"]] %||% tryCatch(as_measurement(study, flat(output, study$needed)), error = identity)
}

# flat returns a simulator's values by name, with dots in the names of nested ones. A table must
# have one row, since picking one of several could pass a risk for another.
flat <- function(values, needed, prefix = "") {
  if (is.matrix(values) && !is.null(colnames(values))) values <- as.data.frame(values)
  if (is.data.frame(values) && nrow(values) != 1) {
    if (!any(startsWith(needed, prefix))) return(list())
    differing <- names(values)[vapply(values, \(column) NROW(unique(column)) > 1, TRUE)]
    refuse("the result has ", nrow(values), " rows of metrics",
           if (length(differing) > 0) paste(", which differ in", toString(differing)),
           "; return one row, or give the metrics of each their own names")
  }
  values <- as.list(values)
  if (is.null(names(values))) return(list())
  names(values) <- ifelse(nzchar(names(values)), paste0(prefix, names(values)), "")
  nested <- vapply(seq_along(values), function(i) {
    name <- names(values)[i]
    value <- values[[i]]
    # One number keeps its own name, whatever quantile or sapply has called it.
    several <- is.list(value) || length(value) > 1 || any(startsWith(needed, paste0(name, ".")))
    several && nzchar(name) && !name %in% needed && (is.list(value) || is.atomic(value)) &&
      !is.null(names(value) %||% colnames(value))
  }, TRUE)
  inner <- Map(\(value, name) flat(value, needed, paste0(name, ".")),
               values[nested], names(values)[nested])
  c(values[!nested], do.call(c, unname(inner)))
}
