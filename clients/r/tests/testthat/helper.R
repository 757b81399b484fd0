# The limit keeps the search off the top of the hill, at x = 5 and y = 3.
hill <- function(x, y) list(catch = 100 - (x - 7)^2 - (y - 3)^2, risk = x / 100)

need_leadline <- function() skip_if(!nzchar(Sys.which("leadline")), "leadline is not on PATH")

hill_study <- function(..., client = ll_connect(db = ":memory:"), constraints = "risk <= 0.05") {
  need_leadline()
  ll_create("hill", list(x = ll_range(1, 9, 1), y = 1:5), maximize = "catch",
            constraints = constraints, client = client, ...)
}

# The best safe rate is 0.35, and with a harm of 18 it is 0.22.
stock <- function(f, harm = 3) data.frame(catch = 1000 * f * (0.9 - f), risk = harm * f^4)

stock_study <- function(parameters = list(f = ll_range(0.05, 0.6, 0.01)), ..., name = "stock",
                        client = ll_connect(db = ":memory:")) {
  need_leadline()
  ll_create(name, parameters, maximize = "catch", constraints = "risk <= 0.05", client = client, ...)
}

optimize_quietly <- function(...) suppressMessages(ll_optimize(...))

expect_best <- function(result) {
  expect_equal(result$best, data.frame(x = 5, y = 3, catch = 96, risk = 0.05))
}

candidate_field <- function(study, field) {
  sapply(ll_call(study, "ListCandidates")$candidates, \(candidate) candidate[[field]] %||% 0)
}

eventually <- function(condition) {
  deadline <- Sys.time() + 120
  while (!condition()) {
    if (Sys.time() > deadline) stop("gave up waiting")
    Sys.sleep(0.05)
  }
}

# serve starts a shared server, which ends when its input is closed or collected.
serve <- function(db = ":memory:", address = "127.0.0.1:0") {
  need_leadline()
  args <- c("serve", "--listen", address, "--db", db, "--exit-with-stdin")
  process <- start_child(Sys.which("leadline"), args, stdout = "|")
  process$poll_io(120000)
  list(process = process, address = sub("listening on ", "", process$read_output_lines(1)))
}
