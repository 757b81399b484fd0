# R does one thing at a time, so a second R process renews the leases while this one simulates.

# Short, so that the cells of a worker that was killed are soon handed out again.
loop_lease_seconds <- function() getOption("leadline.lease_seconds", 120)

start_renewing <- function(study, worker) {
  client <- study$client
  start_child(
    file.path(R.home("bin"), "Rscript"),
    c("--vanilla", "--default-packages=NULL", "-e", "leadline:::keep_renewing()"),
    env = c(
      R_LIBS = paste(c(dirname(find.package("leadline")), .libPaths()),
                     collapse = .Platform$path.sep),
      LEADLINE_SERVER = paste(client$urls, collapse = ","),
      LEADLINE_TOKEN = client$token,
      LEADLINE_CA_FILE = client$ca_file %||% "",
      LEADLINE_LEASES = as.character(jsonlite::toJSON(
        list(study = study$name, worker = worker, seconds = loop_lease_seconds())
      ))
    )
  )
}

keep_renewing <- function() {
  leases <- jsonlite::fromJSON(Sys.getenv("LEADLINE_LEASES"))
  client <- ll_connect(timeout = 30, retry_seconds = 0)
  study <- structure(list(name = leases$study, client = client), class = "leadline_study")
  input <- processx::conn_create_fd(0L)
  while (processx::poll(list(input), 1000 * leases$seconds / 4)[[1]] == "timeout") {
    # A result is accepted however late it is, so a failure here harms no simulation.
    try(silent = TRUE, {
      # The worker's queued candidates are those whose leases ran out in an outage.
      ids <- candidate_ids(study, leases$worker, c("LEASED", "QUEUED"))
      if (length(ids) > 0) {
        call_study(study, "RenewLeases", candidate_ids = I(ids), worker = leases$worker,
                   lease_seconds = leases$seconds)
      }
    })
  }
}

candidate_ids <- function(study, worker, states, ...) {
  unlist(lapply(paste0("CANDIDATE_STATE_", states), function(state) {
    found <- list_all(study, "ListCandidates", "candidates", worker = worker, state = state, ...)
    vapply(found, \(candidate) candidate$id, "")
  }))
}

give_back <- function(study, worker) {
  ids <- candidate_ids(study, worker, "LEASED", hurried = TRUE)
  if (length(ids) > 0) {
    call_study(study, "ReleaseLeases", candidate_ids = I(ids), worker = worker,
               reason = "its worker stopped", keep_attempt = TRUE, hurried = TRUE)
  }
}
