# Asking and telling by hand.

# Any R session can give back what another has asked for.
hand_worker <- "r-by-hand"

ll_ask <- function(study, count = NULL, lease_seconds = NULL) {
  reply <- call_study(study, "SuggestCandidates", count = count, worker = hand_worker,
                      lease_seconds = lease_seconds)
  own_values <- setdiff(run_values, c(study$parameters, study$needed))
  rows <- lapply(reply[["candidates"]], \(candidate) {
    c(list(candidate_id = candidate$id), candidate$parameters, candidate[own_values])
  })
  structure(as_frame(rows, c("candidate_id", study$parameters, own_values)),
            state = state_word(reply$state))
}

ll_tell <- function(study, results) {
  check_study(study)
  if (!is.data.frame(results)) refuse("results must be a data frame with a row for each run")
  observations <- as_observations(study, results)
  unasked <- vapply(observations, \(observation) is.null(observation$candidate_id), TRUE)
  if (any(unasked)) {
    stored <- list_all(study, "ListObservations", "observations", include_withdrawn = TRUE)
    content <- function(observation) {
      row <- unlist(observation_row(observation, study))
      toString(sort(sprintf("%s=%.12g", names(row), row + 0)))
    }
    repeated <- vapply(observations, content, "") %in% vapply(stored, content, "")
    observations <- observations[!(unasked & repeated)]
  }
  if (length(observations) == 0) return(invisible(character()))
  reply <- call_study(study, "ReportObservations", observations = observations)
  invisible(unlist(reply$observation_ids))
}

ll_release <- function(study, candidates, reason = "") {
  ids <- as.character(candidates[["candidate_id"]])
  if (length(ids) > 0) {
    call_study(study, "ReleaseLeases", candidate_ids = I(ids), worker = hand_worker,
               reason = reason)
  }
  invisible()
}
