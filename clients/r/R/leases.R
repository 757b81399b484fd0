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
        list(study = study$name, worker = worker, seconds = loop_lease_seconds(),
             session = Sys.getpid())
      ))
    )
  )
}

keep_renewing <- function() {
  leases <- jsonlite::fromJSON(Sys.getenv("LEADLINE_LEASES"))
  client <- ll_connect(timeout = 30, retry_seconds = 0)
  study <- structure(list(name = leases$study, client = client), class = "leadline_study")
  # The handle knows when its process began, so it is not fooled by another that gets the same id.
  session <- ps::ps_handle(leases$session)
  while (lives_on(session, leases$seconds / 4)) {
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

# lives_on waits, and says whether a process is still there. It looks at the process itself, since
# only POSIX systems can wait for the end of standard input with a time limit.
lives_on <- function(process, seconds) {
  for (i in seq_len(ceiling(seconds))) {
    Sys.sleep(seconds / ceiling(seconds))
    status <- tryCatch(ps::ps_status(process), no_such_process = \(error) "dead")
    if (status %in% c("dead", "zombie")) return(FALSE)
  }
  TRUE
}

candidate_ids <- function(study, worker, states, ...) {
  unlist(lapply(paste0("CANDIDATE_STATE_", states), function(state) {
    found <- list_all(study, "ListCandidates", "candidates", worker = worker, state = state, ...)
    vapply(found, \(candidate) candidate$id, "")
  }))
}
