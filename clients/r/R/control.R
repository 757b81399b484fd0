# Controls: stored cells that are run again, to test the simulator.

# check_simulator does what the server asks until it allows the simulator. Nothing is running.
check_simulator <- function(loop, force = FALSE, keep_results = FALSE) {
  control <- NULL
  said <- ""
  repeat {
    reply <- call_study(loop$study, "CheckSimulator", simulator = list(parts = loop$parts),
                        worker = loop$worker, force = isTRUE(force),
                        keep_results = isTRUE(keep_results), control = control)
    if (reply$verdict == "VERDICT_CHANGED") refuse_change(loop$study, reply$message, control)
    if (!reply$message %in% c("", said)) message(said <- reply$message)
    if (reply$verdict == "VERDICT_GO_ON") return(invisible())
    if (reply$verdict == "VERDICT_RUN_CONTROL") {
      outcome <- run_control(loop, reply$control)
      if (inherits(outcome, "condition")) outcome <- as_failure(paste("error:", conditionMessage(outcome)))
      control <- c(list(candidate_id = reply$control$id), outcome)
    } else {
      Sys.sleep(1)
    }
  }
}

refuse_change <- function(study, reason, control) {
  if (!is.null(control[["failure"]])) {
    refuse(reason, ": ", control$failure, class = "leadline_simulation")
  }
  refuse(reason, " The study has taken no result of the changed simulator. Start a new study for ",
         "it with a name such as \"", study$name, "-2\", or keep the old results on purpose with ",
         "keep_results = TRUE.", class = c("leadline_simulator_changed", "leadline_simulation"))
}

# run_control gives a control as many runs as any cell would get, and returns its outcome.
run_control <- function(loop, candidate) {
  candidate$id <- NULL # so that it is never reported
  key <- random_id()
  repeat {
    start_run(loop, candidate)
    while (length(loop$ended) == 0) collect_runs(loop)
    outcome <- outcome_of(loop$study, loop$ended[[1]])
    loop$ended <- list()
    if (!may_repeat(loop, key, outcome)) return(outcome)
  }
}
