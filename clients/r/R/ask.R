# Asking for cells by hand.

# Any R session can give back what another has asked for.
hand_worker <- "r-by-hand"

ll_ask <- function(study, count = NULL, lease_seconds = NULL) {
  reply <- call_study(study, "SuggestCandidates", count = count, worker = hand_worker,
                      lease_seconds = lease_seconds)
  refresh(study)
  own_values <- c(length_column(study), if (by_future(study)) "first_iteration",
                  setdiff("seed", c(study$parameters, study$needed)))
  rows <- lapply(reply[["candidates"]], \(candidate) {
    c(list(candidate_id = candidate$id), cell_of(candidate, study), candidate[own_values])
  })
  structure(as_frame(rows, c("candidate_id", study$parameters, own_values)),
            state = state_word(reply$state))
}

ll_release <- function(study, candidates, reason = "") {
  ids <- as.character(candidates[["candidate_id"]])
  if (length(ids) > 0) {
    call_study(study, "ReleaseLeases", candidate_ids = I(ids), worker = hand_worker,
               reason = reason)
  }
  invisible()
}
