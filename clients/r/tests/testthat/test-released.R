# The functions of each release. A later one may add arguments that have defaults, after these.
e2ec5ed <- list(
  ll_ask = \(study, count = NULL, lease_seconds = NULL) NULL,
  ll_call = \(client, method, ...) NULL,
  ll_close = \(client) NULL,
  ll_connect = \(server = NULL, db = NULL, token = Sys.getenv("LEADLINE_TOKEN"),
                 ca_file = Sys.getenv("LEADLINE_CA_FILE"), timeout = 600, retry_seconds = 3600) NULL,
  ll_create = \(name, parameters, maximize = NULL, minimize = NULL, constraints = character(),
                batch_size = NULL, budget = NULL, seed = NULL, strategy = list(), metrics = list(),
                max_attempts = NULL, description = NULL, client = ll_connect()) NULL,
  ll_observations = \(study) NULL,
  ll_optimize = \(study, simulate, jobs = 1, progress = TRUE) NULL,
  ll_predict = \(study, points = NULL) NULL,
  ll_range = \(min, max, step = NULL, unit = NULL) NULL,
  ll_release = \(study, candidates, reason = "") NULL,
  ll_report = \(study, file) NULL,
  ll_result = \(study) NULL,
  ll_study = \(name, client = ll_connect()) NULL,
  ll_tell = \(study, results) NULL,
  ll_update = \(study, ...) NULL
)
# Those that gained arguments.
de4d03a <- list(
  ll_create = \(name, parameters, maximize = NULL, minimize = NULL, constraints = character(),
                batch_size = NULL, budget = NULL, seed = NULL, strategy = list(), metrics = list(),
                max_attempts = NULL, description = NULL, client = ll_connect(), file = NULL,
                conditions = NULL, for_each = NULL, across = NULL, trade_off = NULL,
                iterations = NULL) NULL,
  ll_optimize = \(study, simulate, jobs = 1, progress = TRUE, ..., check = FALSE, keep_results = FALSE) NULL,
  ll_range = \(min, max, step = NULL, unit = NULL, integer = FALSE, scale = NULL) NULL,
  ll_tell = \(study, results, off_grid = FALSE, replicates = FALSE) NULL,
  ll_update = \(study, ..., earlier = NULL) NULL
)
released <- c(e2ec5ed, de4d03a)

# defaults returns each argument's default as text, which is empty if it has none.
defaults <- function(f) vapply(formals(f), deparse1, "")

test_that("the released functions take the calls that they took", {
  for (i in seq_along(released)) {
    name <- names(released)[[i]]
    old <- defaults(released[[i]])
    new <- defaults(getExportedValue("leadline", name))
    expect_identical(names(new)[seq_along(old)], names(old), info = name)
    optional <- names(old)[nzchar(old)]
    expect_identical(new[optional], old[optional], info = name)
    expect_true(all(nzchar(new[setdiff(names(new), c(names(old), "..."))])), info = name)
  }
})

test_that("the released classes still print", {
  for (class in c("leadline_client", "leadline_result", "leadline_study")) {
    expect_type(utils::getS3method("print", class, optional = TRUE), "closure")
  }
})
