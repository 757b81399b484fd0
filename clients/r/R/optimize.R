# The ask, simulate, tell loop.

ll_optimize <- function(study, simulate, jobs = 1, progress = TRUE) {
  check_study(study)
  simulate <- match.fun(simulate)
  if (!is.numeric(jobs) || !isTRUE(jobs >= 1)) refuse("jobs must be a number, 1 or more")
  if (jobs > 1 && .Platform$OS.type != "unix") refuse("Windows has no forks, so jobs must be 1")
  loop <- list2env(list(
    study = ll_study(study$name, study$client),
    simulate = simulate,
    jobs = floor(jobs),
    worker = paste("r", Sys.getpid(), random_id(), sep = "-"),
    running = list(),
    ended = list(),
    unsent = list(),
    doubted = list(), # failures since the last run that worked
    doubt_limit = 8,
    proven = FALSE,
    interruptions = character()
  ))
  renewer <- start_renewing(study, loop$worker)
  finished <- FALSE
  on.exit(if (finished) end_child(renewer, 0) else wind_down(loop, renewer))

  # Finishing an earlier round first keeps a resumed search on the path of an unbroken one.
  count <- length(candidate_ids(study, "", "QUEUED"))
  explained <- !progress
  repeat {
    reply <- call_study(study, "SuggestCandidates", count = min(count, 1000), worker = loop$worker,
                        lease_seconds = loop_lease_seconds())
    count <- 0
    if (length(reply[["candidates"]]) > 0) {
      run_round(loop, reply$candidates)
      if (progress) show_progress(loop$study)
    } else if (length(loop$doubted) > 0) {
      run_control(loop)
    } else if (reply$state == "STATE_WAITING") {
      if (!explained) message("waiting for cells that another worker holds, or an earlier run")
      explained <- TRUE
      Sys.sleep(1)
    } else {
      break
    }
  }
  finished <- TRUE
  ll_result(loop$study)
}

run_round <- function(loop, queue) {
  while (length(queue) + length(loop$running) > 0) {
    while (length(queue) > 0 && length(loop$ended) == 0 && length(loop$running) < loop$jobs &&
           length(loop$doubted) < loop$doubt_limit) {
      start_run(loop, queue[[1]])
      queue <- queue[-1]
    }
    collect_runs(loop)
    while (length(loop$ended) > 0) {
      queue <- c(settle(loop, loop$ended[[1]]), queue)
      loop$ended <- loop$ended[-1]
    }
    send(loop)
    if (length(loop$doubted) >= loop$doubt_limit && length(loop$running) == 0) run_control(loop)
  }
}

# settle files a run that has ended, and returns its candidate if that is to be run again.
#
# A failure is news about a cell only if the simulator works elsewhere. A broken one would get
# every plausible cell set aside, so failures wait until a later run has worked.
settle <- function(loop, run) {
  outcome <- outcome_of(loop$study, run)
  candidate <- run$candidate
  if (!inherits(outcome, "condition")) {
    keep(loop, candidate, outcome)
    trust(loop)
    return(NULL)
  }
  problem <- paste0("the run at ", cell_text(candidate), " failed: ", conditionMessage(outcome))
  if (inherits(outcome, "leadline_malformed") && !loop$proven) {
    refuse(problem, class = "leadline_simulation")
  }
  message(problem)
  if (inherits(outcome, "leadline_interrupted")) {
    loop$interruptions <- c(loop$interruptions, candidate$id)
    attempts <- if (loop$study$max_attempts > 0) loop$study$max_attempts else 3
    if (sum(loop$interruptions == candidate$id) < attempts) return(list(candidate))
  }
  loop$doubted[[candidate$id]] <- list(candidate = candidate, problem = problem)
  NULL
}

keep <- function(loop, candidate, outcome) {
  observation <- c(list(candidate_id = candidate$id, parameters = candidate$parameters), outcome)
  loop$unsent[[candidate$id]] <- observation
  loop$doubted[[candidate$id]] <- NULL
}

trust <- function(loop) {
  for (failed in loop$doubted) keep(loop, failed$candidate, as_failure(failed$problem))
  loop$proven <- TRUE
}

# run_control runs a cell that has worked before, to see if the simulator still does.
run_control <- function(loop) {
  result <- call_study(loop$study, "GetResult")$result
  known <- result[["best"]] %||% result[["nearest"]]
  if (is.null(known)) {
    refuse("the simulator failed at every cell it was given, so none was set aside. If it works ",
           "elsewhere, ll_tell the study one such run. Last, ",
           loop$doubted[[length(loop$doubted)]]$problem, class = "leadline_simulation")
  }
  message("checking that the simulator still works at ", cell_text(known))
  start_run(loop, list(parameters = known$parameters)) # with no id, it is never reported
  while (length(loop$ended) == 0) collect_runs(loop)
  outcome <- outcome_of(loop$study, loop$ended[[1]])
  loop$ended <- list()
  if (inherits(outcome, "condition")) {
    refuse("the simulator now fails even where it worked before, so its last failures set no ",
           "cell aside: ", conditionMessage(outcome), class = "leadline_simulation")
  }
  loop$doubt_limit <- 2 * loop$doubt_limit # a large region then costs few control runs
  trust(loop)
  send(loop)
}

# send may be cut short and called again, since the same result for a candidate counts once.
send <- function(loop, hurried = FALSE) {
  for (observation in loop$unsent) {
    tryCatch(
      call_study(loop$study, "ReportObservations", observations = list(observation),
                 hurried = hurried),
      leadline_already_exists = \(error) send_as_replicate(loop, observation, hurried)
    )
    loop$unsent[[observation$candidate_id]] <- NULL
  }
}

# send_as_replicate keeps a result whose candidate another worker took over and finished first.
# Without a candidate, only its request id keeps it from being stored twice.
send_as_replicate <- function(loop, observation, hurried) {
  if (is.null(observation[["metrics"]])) return()
  request_id <- paste(loop$worker, observation$candidate_id)
  observation$candidate_id <- NULL
  call_study(loop$study, "ReportObservations", observations = list(observation),
             request_id = request_id, hurried = hurried)
}

# wind_down keeps every finished run, and gives the other cells back.
wind_down <- function(loop, renewer) {
  on.exit(rescue(loop))
  end_child(renewer, 0)
  stop_runs(loop)
  for (run in loop$ended) {
    outcome <- outcome_of(loop$study, run)
    if (!inherits(outcome, "condition") && !is.null(run$candidate[["id"]])) {
      keep(loop, run$candidate, outcome)
    }
  }
  try(silent = TRUE, {
    send(loop, hurried = TRUE)
    give_back(loop$study, loop$worker)
  })
}

rescue <- function(loop) {
  unsent <- Filter(\(observation) !is.null(observation[["metrics"]]), loop$unsent)
  if (length(unsent) == 0) return()
  path <- tempfile("leadline-unreported-", getwd(), ".csv")
  frame <- as_frame(unname(lapply(unsent, observation_row, loop$study)))
  tryCatch({
    utils::write.csv(frame, path, row.names = FALSE, na = "")
    message(nrow(frame), " results could not be stored; they are in ", path, ", for ll_tell")
  }, error = \(error) message("these results could be neither stored nor saved: ", deparse1(frame)))
}

show_progress <- function(study) {
  result <- ll_result(study)
  best <- if (is.null(result$best)) "none safe" else format(result$best[[study$needed[1]]])
  message(sprintf("round %d: %d simulations, %d plausible, best %s", result$round_count,
                  result$observation_count, result$plausible_count, best))
}

cell_text <- function(cell) paste(names(cell$parameters), "=", cell$parameters, collapse = ", ")
