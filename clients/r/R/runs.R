# Running the simulator, in this process or in forks. Each run that ends goes into loop$ended.

run_once <- function(simulate, candidate) {
  # The server's whole numbers arrive as integers, whose products overflow.
  parameters <- lapply(candidate$parameters, as.numeric)
  tryCatch(list(output = do.call(simulate, parameters)), error = \(error) list(error = error))
}

start_run <- function(loop, candidate) {
  if (loop$jobs == 1) return(end_run(loop, candidate, run_once(loop$simulate, candidate)))
  suspendInterrupts({
    job <- parallel::mcparallel(allowInterrupts(run_once(loop$simulate, candidate)))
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
  if (is.numeric(output) && length(output) == 1 && !isTRUE(names(output) %in% study$needed)) {
    output <- `names<-`(as.vector(output), study$needed[1])
  }
  run[["error"]] %||% tryCatch(as_measurement(study, output), error = identity)
}
