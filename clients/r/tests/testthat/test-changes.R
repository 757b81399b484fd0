test_that("a changed function, argument or file is checked before it adds to a study", {
  study <- stock_study()
  scale <- tempfile()
  writeLines("1", scale)
  harm_of <- function(harm) harm * scan(scale, quiet = TRUE)
  simulate <- function(f, harm) stock(f, harm_of(harm))
  spent <- optimize_quietly(study, simulate, harm = 3)$observation_count
  expect_silent(ll_optimize(study, simulate, harm = 3))
  said <- capture_messages(ll_optimize(study, simulate, harm = 3L))
  expect_match(said, "agrees", all = FALSE)

  expect_changed <- function(...) {
    expect_error(optimize_quietly(study, simulate, ...), "risk was 0.045.* is now 0.27.*stock-2",
                 class = "leadline_simulator_changed")
  }
  expect_changed(harm = 18)
  writeLines("6", scale)
  expect_changed(harm = 3)
  writeLines("1", scale)
  harm_of <- function(harm) 6 * harm
  expect_changed(harm = 3)
  expect_equal(ll_result(study)$observation_count, spent)
  expect_output(print(ll_result(study)), "Warning: The simulator has changed")
  afresh <- stock_study(name = "stock-2", client = study$client)
  expect_equal(optimize_quietly(afresh, simulate, harm = 3)$best$f, 0.22)
})

test_that("a default seed and a parameter named seed are left alone", {
  client <- stock_study()$client
  plain <- ll_create("plain", list(x = 1), maximize = "y", client = client)
  expect_equal(optimize_quietly(plain, \(x, seed = -1) seed)$best$y, -1)
  named <- ll_create("named", list(seed = 0.5), maximize = "y", client = client)
  expect_equal(optimize_quietly(named, \(seed) seed)$best$y, 0.5)
})

test_that("several rows are a failed run, and nested metrics have dotted names", {
  study <- stock_study()
  periods <- \(f) cbind(period = c("short", "long"), stock(f, c(18, 3)))
  expect_error(optimize_quietly(study, periods), "2 rows of metrics, which differ in period, risk")
  nested <- \(f) list(long = stock(f))
  expect_error(optimize_quietly(study, nested), "missing; the result has long.catch, long.risk")
  ll_update(study, maximize = "long.catch", constraints = "long.risk <= 5%")
  expect_equal(optimize_quietly(study, nested)$best$f, 0.35)
})

test_that("arguments that no run could take are refused before any run", {
  study <- stock_study()
  expect_error(ll_optimize(study, \(rate) 1), "no argument for the parameter 'f'")
  expect_error(ll_optimize(study, stock, cores = 2), "an argument 'cores'")
  ll_update(study, iterations = c(full = 1000, min = 50))
  expect_error(ll_optimize(study, stock), "needs an argument 'iterations'")
  expect_error(ll_optimize(study, \(f, iterations) 1, iterations = 5), "chooses the length")
  expect_length(candidate_field(study, "id"), 0)
})

test_that("the files that a script sources are part of the simulator", {
  old <- setwd(tempdir())
  on.exit(setwd(old))
  dir.create("model", showWarnings = FALSE)
  writeLines('source(file.path("model", "rule.R"))', "mse.R")
  writeLines('source("mse.R"); source("harm.R", chdir = TRUE)', "model/rule.R")
  simulate <- function(f) source("mse.R")
  parts <- lapply(c(3, 3, 18), function(harm) {
    writeLines(paste("harm <-", harm), "model/harm.R")
    current_parts(simulate, list())
  })
  expect_identical(parts[[1]], parts[[2]])
  expect_false(identical(parts[[1]], parts[[3]]))
})
