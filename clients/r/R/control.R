# Controls: stored cells that are run again, to test the simulator.

# check_simulator does what the server asks until it allows the simulator. Nothing is running.
check_simulator <- function(loop, ...) {
  controls <- NULL
  said <- ""
  repeat {
    reply <- call_study(loop$study, "CheckSimulator", simulator = list(parts = loop$parts),
                        worker = loop$worker, count = min(loop$jobs, 1000), controls = controls, ...)
    if (reply$verdict == "VERDICT_BROKEN") {
      refuse(reply$message, ": ", loop$last_error, class = "leadline_simulation")
    }
    if (reply$verdict == "VERDICT_CHANGED") {
      refuse(reply$message, " The study has taken no result of the changed simulator. Start a new ",
             "study for it with a name such as \"", loop$study$name, "-2\", or keep the old results ",
             "on purpose with keep_results = TRUE.",
             class = c("leadline_simulator_changed", "leadline_simulation"))
    }
    if (!reply$message %in% c("", said)) message(said <- reply$message)
    loop$in_doubt <- FALSE
    if (reply$verdict == "VERDICT_GO_ON") return(invisible())
    if (reply$verdict == "VERDICT_WAIT") Sys.sleep(1)
    loop$controls <- list()
    for (control in reply[["controls"]]) start_run(loop, control)
    while (length(loop$running) + length(loop$ended) > 0) {
      for (again in settle_runs(loop)) start_run(loop, again)
    }
    controls <- loop$controls
  }
}

# A control is no candidate of the study, so it has no state.
is_control <- function(candidate) candidate$state == "CANDIDATE_STATE_UNSPECIFIED"
