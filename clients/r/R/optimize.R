# The ask, simulate, tell loop.

ll_optimize <- function(study, simulate, jobs = 1, progress = TRUE, ..., check = FALSE,
                        keep_results = FALSE) {
  check_study(study)
  simulate <- match.fun(simulate)
  check_abbreviations(match.call(\(...) NULL, sys.call(), envir = parent.frame()), study, simulate)
  if (!is.numeric(jobs) || !isTRUE(jobs >= 1)) refuse("jobs must be a number, 1 or more")
  if (jobs > 1 && .Platform$OS.type != "unix") refuse("Windows has no forks, so jobs must be 1")
  loop <- list2env(list(
    study = ll_study(study$name, study$client),
    simulate = simulate,
    more = list(...),
    jobs = floor(jobs),
    worker = paste("r", Sys.getpid(), random_id(), sep = "-"),
    running = list(),
    ended = list(),
    unsent = list(),
    interruptions = character(),
    errors = list()
  ))
  check_arguments(loop)
  loop$parts <- fingerprint(simulate, loop$more)
  renewer <- start_renewing(study, loop$worker)
  finished <- FALSE
  on.exit({
    if (finished) end_child(renewer, 0) else wind_down(loop, renewer)
    sum_up_errors(loop)
    excuse_changes(simulate, loop$more, loop$parts)
  })

  check_simulator(loop, starting = TRUE, force = isTRUE(check), keep_results = isTRUE(keep_results))
  search_rounds(loop, progress)
  finished <- TRUE
  result <- ll_result(loop$study)
  # A script may never print more than the best cell.
  for (text in result$warnings$message) message("Warning: ", text)
  result
}

search_rounds <- function(loop, progress) {
  # Finishing an earlier round first keeps a resumed search on the path of an unbroken one.
  count <- length(candidate_ids(loop$study, "", "QUEUED"))
  explained <- !progress
  repeat {
    reply <- call_study(loop$study, "SuggestCandidates", count = min(count, 1000),
                        worker = loop$worker, lease_seconds = loop_lease_seconds(),
                        check_noise = TRUE)
    count <- 0
    if (length(reply[["candidates"]]) > 0) {
      check_simulator(loop) # another worker's may have taken its place
      run_round(loop, reply$candidates)
      if (progress) {
        result <- call_study(loop$study, "GetResult")$result
        message("round ", result$round_count, ": ", result$progress)
      }
    } else if (isTRUE(reply[["check_simulator"]])) {
      check_simulator(loop)
    } else if (reply$state == "STATE_WAITING") {
      if (!explained) message("waiting for cells that another worker holds, or an earlier run")
      explained <- TRUE
      Sys.sleep(1)
    } else {
      return()
    }
  }
}

run_round <- function(loop, queue) {
  leased <- Sys.time()
  while (length(queue) + length(loop$running) > 0) {
    if (length(queue) > 0 && Sys.time() > leased + loop_lease_seconds() / 4) {
      queue <- still_held(loop, queue)
      leased <- Sys.time()
    }
    while (length(queue) > 0 && length(loop$ended) == 0 && length(loop$running) < loop$jobs &&
           !loop$in_doubt) {
      start_run(loop, queue[[1]])
      queue <- queue[-1]
    }
    queue <- c(settle_runs(loop), queue)
    send(loop)
    if (loop$in_doubt && length(loop$running) == 0) check_simulator(loop)
  }
}

# still_held drops the candidates that another worker took over after their leases ran out.
still_held <- function(loop, queue) {
  now <- call_study(loop$study, "RenewLeases", candidate_ids = I(vapply(queue, `[[`, "", "id")),
                    worker = loop$worker, lease_seconds = loop_lease_seconds())$candidates
  held <- Filter(\(one) one$state == "CANDIDATE_STATE_LEASED" && one$worker == loop$worker, now)
  Filter(\(candidate) candidate$id %in% vapply(held, `[[`, "", "id"), queue)
}

# settle_runs files the runs that have ended, and returns the candidates that are to be run again.
settle_runs <- function(loop) {
  collect_runs(loop)
  again <- list()
  while (length(loop$ended) > 0) {
    candidate <- loop$ended[[1]]$candidate
    outcome <- outcome_of(loop$study, loop$ended[[1]])
    if (!inherits(outcome, "condition")) {
      keep(loop, candidate, outcome)
    } else if (may_repeat(loop, candidate$id, outcome)) {
      again <- c(list(candidate), again)
    } else {
      show_error(loop, candidate, outcome)
      loop$last_error <- conditionMessage(outcome)
      if (!isTRUE(nzchar(trimws(loop$last_error)))) loop$last_error <- "the simulator failed"
      keep(loop, candidate, as_failure(loop$last_error))
    }
    loop$ended <- loop$ended[-1]
  }
  again
}

# may_repeat counts a run that gave no metrics, and says whether its cell gets another.
may_repeat <- function(loop, id, error) {
  if (!inherits(error, "leadline_interrupted")) return(FALSE)
  loop$interruptions <- c(loop$interruptions, id)
  attempts <- if (loop$study$max_attempts > 0) loop$study$max_attempts else 3
  sum(loop$interruptions == id) < attempts
}

keep <- function(loop, candidate, outcome) {
  run <- list(candidate_id = candidate$id, iterations = candidate[["iterations"]])
  run <- c(run[setdiff(names(run), names(outcome))], cell_fields(candidate), outcome)
  if (is_control(candidate)) {
    loop$controls <- c(loop$controls, list(run))
  } else {
    loop$unsent[[candidate$id]] <- run
  }
}

# send may be cut short and called again, since the same result for a candidate counts once.
send <- function(loop, hurried = FALSE) {
  for (observation in loop$unsent) {
    loop$in_doubt <- call_study(loop$study, "ReportObservations", observations = list(observation),
                                worker = loop$worker, hurried = hurried)$check_simulator
    loop$unsent[[observation$candidate_id]] <- NULL
  }
}

# wind_down keeps every finished run, and gives the other cells back.
wind_down <- function(loop, renewer) {
  on.exit(rescue(loop))
  end_child(renewer, 0)
  stop_runs(loop)
  for (run in loop$ended) {
    outcome <- outcome_of(loop$study, run)
    if (!inherits(outcome, "condition")) keep(loop, run$candidate, outcome)
  }
  try(silent = TRUE, {
    send(loop, hurried = TRUE)
    call_study(loop$study, "ReleaseLeases", worker = loop$worker, reason = "its worker stopped",
               stop = TRUE, hurried = TRUE)
  })
}

rescue <- function(loop) {
  unsent <- Filter(\(observation) is.null(observation[["failure"]]), loop$unsent)
  if (length(unsent) == 0) return()
  path <- tempfile("leadline-unreported-", getwd(), ".csv")
  frame <- if (by_future(loop$study)) {
    long_frame(loop$study, unname(unsent))
  } else {
    as_frame(unname(lapply(unsent, observation_row, loop$study)))
  }
  tryCatch({
    utils::write.csv(frame, path, row.names = FALSE, na = "")
    message(length(unsent), " results could not be stored; they are in ", path, ", for ll_tell")
  }, error = \(error) message("these results could be neither stored nor saved: ", deparse1(frame)))
}
