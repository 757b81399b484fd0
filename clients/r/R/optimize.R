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
    stored = character(), # the ids of observations, by candidate
    streak = list(), # failures since the last run that worked
    streak_limit = 8,
    proven = FALSE,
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

  check_simulator(loop, check, keep_results)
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
    waiting <- reply$state == "STATE_WAITING"
    if (length(reply[["candidates"]]) > 0) {
      check_simulator(loop) # another worker's may have taken its place
      run_round(loop, reply$candidates)
      if (progress) show_progress(loop$study)
    } else if (length(loop$streak) > 0 && !(waiting && loop$proven)) {
      # The search may be over only because a simulator that broke has failed its last cells.
      test_streak(loop)
    } else if (waiting) {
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
           !streak_is_long(loop)) {
      start_run(loop, queue[[1]])
      queue <- queue[-1]
    }
    collect_runs(loop)
    while (length(loop$ended) > 0) {
      queue <- c(settle(loop, loop$ended[[1]]), queue)
      loop$ended <- loop$ended[-1]
    }
    send(loop)
    if (streak_is_long(loop) && length(loop$running) == 0) test_streak(loop)
  }
}

# still_held drops the candidates that another worker took over after their leases ran out.
still_held <- function(loop, queue) {
  now <- call_study(loop$study, "RenewLeases", candidate_ids = I(vapply(queue, `[[`, "", "id")),
                    worker = loop$worker, lease_seconds = loop_lease_seconds())$candidates
  held <- Filter(\(one) one$state == "CANDIDATE_STATE_LEASED" && one$worker == loop$worker, now)
  Filter(\(candidate) candidate$id %in% vapply(held, `[[`, "", "id"), queue)
}

# settle files a run that has ended, and returns its candidate if that is to be run again.
settle <- function(loop, run) {
  outcome <- outcome_of(loop$study, run)
  if (!inherits(outcome, "condition")) {
    keep(loop, run$candidate, outcome)
    end_streak(loop, run$candidate)
    return(NULL)
  }
  if (may_repeat(loop, run$candidate$id, outcome)) return(list(run$candidate))
  show_error(loop, run$candidate, outcome)
  add_to_streak(loop, run$candidate, outcome)
  NULL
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
  loop$unsent[[candidate$id]] <- c(run[setdiff(names(run), names(outcome))], place_of(candidate), outcome)
}

# send may be cut short and called again, since the same result for a candidate counts once.
send <- function(loop, hurried = FALSE) {
  for (observation in loop$unsent) {
    tryCatch(
      loop$stored[observation$candidate_id] <- call_study(
        loop$study, "ReportObservations", observations = list(observation), hurried = hurried
      )$observation_ids[[1]],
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
      end_streak(loop, run$candidate)
    }
  }
  try(silent = TRUE, {
    send(loop, hurried = TRUE)
    withdraw_streak(loop)
    give_back(loop$study, loop$worker)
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

show_progress <- function(study) {
  result <- call_study(study, "GetResult")$result
  best <- result[["best"]]$estimates[[study$needed[1]]]$median
  short <- if (!is.null(study$full)) {
    sprintf(" (%d short; the cost of %.1f full runs)", result$short_count, result$cost)
  }
  states <- vapply(result[["answers"]], `[[`, "", "state")
  left <- if (length(states) > 0) {
    sprintf("%d of %d answers settled", sum(states %in% c("STATE_CONVERGED", "STATE_INFEASIBLE")),
            length(states))
  } else {
    paste(result$plausible_count, "plausible")
  }
  message("round ", result$round_count, ": ", result$observation_count, " simulations", short, ", ",
          left, ", ", if (is.null(best)) "no answer yet" else paste("best", format(best)))
}
