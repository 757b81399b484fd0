# Helper processes. Ctrl-C does not reach them, and each ends however R dies: a server when its
# standard input closes, and the renewer of leases when it sees that the session is gone.

# processx draws from the random numbers, which the user may have seeded for the simulator.
keeping_random_state <- function(code) {
  user <- globalenv()
  seed <- user$.Random.seed
  on.exit(if (!is.null(seed)) user$.Random.seed <- seed)
  code
}

start_child <- function(command, args, env = character(), ...) {
  inherited <- Sys.getenv()
  inherited <- unclass(inherited)[setdiff(names(inherited), names(env))]
  keeping_random_state(
    processx::process$new(command, args, env = c(inherited, env), stdin = "|", cleanup = FALSE, ...)
  )
}

end_child <- function(process, seconds = 30) {
  close(process$get_input_connection())
  process$wait(1000 * seconds)
  process$kill()
}

.onLoad <- function(libname, pkgname) {
  # Without this, processx hides the ends of forks from the parallel package, which then holds up
  # R's exit for ten seconds. It has to be set before processx is loaded.
  Sys.setenv(PROCESSX_NOTIFY_OLD_SIGCHLD = "true")
}
