test_that("forks take the same path, and a killed one is run again", {
  skip_on_os("windows")
  alone <- hill_study()
  forked <- hill_study()
  expect_match(capture_messages(expect_best(ll_optimize(alone, hill)))[1], "round 1: 8 simulations")
  marker <- tempfile()
  expect_best(optimize_quietly(forked, jobs = 3, function(x, y) {
    if (dir.create(marker, showWarnings = FALSE)) tools::pskill(Sys.getpid(), tools::SIGKILL)
    hill(x, y)
  }))
  expect_equal(candidate_field(forked, "parameters"), candidate_field(alone, "parameters"))
  expect_equal(ll_result(forked)$failed_count, 0)
})

test_that("the user's random numbers are left alone", {
  set.seed(1)
  before <- .Random.seed
  optimize_quietly(hill_study(), hill)
  expect_identical(.Random.seed, before)
})

test_that("cells where the model fails are set aside", {
  result <- optimize_quietly(hill_study(), function(x, y) {
    if (y == 1) stop("diverged")
    if (y == 5) c(catch = NA, risk = 0) else as.data.frame(hill(x, y))
  })
  expect_best(result)
  expect_setequal(result$failed_cells$y, c(1, 5))
  expect_match(result$failed_cells$reason, "diverged|'catch' is not a finite number")
})

test_that("a broken simulator spoils no cell", {
  study <- hill_study()
  expect_error(optimize_quietly(study, \(x, y) stop("typo")), "typo", class = "leadline_simulation")
  expect_error(optimize_quietly(study, \(x, y) c(catch = 1, rsik = 0)), "'risk' is missing")
  expect_error(optimize_quietly(study, \(x, y) list(catch = 1:2, risk = 0)), "has 2 values")
  expect_setequal(candidate_field(study, "attempts"), 0)

  runs <- 0
  expect_error(regexp = "worked before.*no licence", optimize_quietly(study, function(x, y) {
    if ((runs <<- runs + 1) > 2) stop("no licence")
    hill(x, y)
  }))
  expect_equal(nrow(ll_observations(study)), 2)
  result <- optimize_quietly(study, hill)
  expect_best(result)
  expect_equal(result$failed_count, 0)
})

test_that("a result is kept when another worker was quicker", {
  study <- ll_create("raced", list(x = 1), maximize = "y", budget = 2, client = hill_study()$client)
  optimize_quietly(study, function(x) {
    ll_tell(study, data.frame(x = x, y = 5))
    7
  })
  expect_equal(ll_observations(study)$y, c(5, 7))
})

test_that("an interrupt keeps the finished runs", {
  skip_on_os("windows")
  session <- Sys.getpid()
  for (jobs in 1:2) {
    study <- hill_study()
    slots <- tempfile(as.character(1:4))
    simulate <- function(x, y) {
      slot <- Position(\(slot) dir.create(slot, showWarnings = FALSE), slots, nomatch = 5)
      if (slot == 4) {
        eventually(\() nrow(ll_observations(study)) == 3)
        tools::pskill(session, tools::SIGINT)
      }
      if (slot >= 4) eventually(\() FALSE)
      hill(x, y)
    }
    expect_true(tryCatch(optimize_quietly(study, simulate, jobs), interrupt = \(condition) TRUE))
    expect_equal(as.vector(table(candidate_field(study, "state"))), c(3, 5))
    expect_false("CANDIDATE_STATE_LEASED" %in% candidate_field(study, "state"))
  }
  expect_best(optimize_quietly(study, hill))
})

test_that("leases are renewed while R simulates", {
  old <- options(leadline.lease_seconds = 2)
  on.exit(options(old))
  study <- ll_create("slow", list(x = 1), maximize = "y", budget = 1, client = hill_study()$client)
  result <- optimize_quietly(study, function(x) {
    first <- candidate_field(study, "lease_expire_time")
    eventually(\() !candidate_field(study, "lease_expire_time") %in% c(first, 0))
    x
  })
  expect_equal(result$best$y, 1)
})

test_that("the renewer of leases sees its session end", {
  session <- start_child(file.path(R.home("bin"), "Rscript"), c("-e", "Sys.sleep(600)"))
  handle <- session$as_ps_handle()
  expect_true(lives_on(handle, 0.1))
  session$kill()
  expect_false(lives_on(handle, 60))
})

test_that("an argument of the simulator is not taken for one of ll_optimize's", {
  study <- stock_study()
  simulate <- function(f, p = 3) stock(f, p)
  expect_error(optimize_quietly(study, simulate, p = 18), "takes 'p' for ll_optimize's 'progress'")
  expect_equal(ll_optimize(study, simulate, p = 18, progress = FALSE)$best$f, 0.22)
})
