runs_at <- function(...) cbind(f = c(...), stock(c(...)))

test_that("a cell once seen unsafe is not surely safe", {
  study <- stock_study()
  twice <- data.frame(f = 0.3, catch = 180:181, risk = c(0.07, 0.02))
  said <- capture_messages(ll_tell(study, rbind(runs_at(0.1, 0.5), twice)))
  expect_match(said, "row 4", all = FALSE)
  expect_lt(ll_predict(study, twice[1, ])$chance_of_safe, 0.9)
  expect_true("not_repeatable" %in% ll_result(study)$warnings$code)
})

test_that("equal rows are replicates only if said so", {
  study <- stock_study()
  expect_length(ll_tell(study, runs_at(0.1, 0.1)), 1)
  expect_length(ll_tell(study, runs_at(0.2, 0.2), replicates = TRUE), 2)
  expect_length(ll_tell(study, runs_at(0.1)[0, ]), 0)
})

test_that("every fault is named at once, and runs off the grid can be kept", {
  study <- stock_study()
  runs <- runs_at(0.1, 0.65, 0.2, 0.355)
  expect_error(ll_tell(study, transform(runs, risk = c(0, 0, NA, 0))),
               "^row 2: .*0.65.*\nrow 3: the metric 'risk'.*\nrow 4: .*0.355.*off_grid = TRUE",
               class = "leadline_invalid_argument")
  expect_length(suppressMessages(ll_tell(study, runs, off_grid = TRUE)), 4)
  expect_equal(optimize_quietly(study, stock)$best$f, 0.35)
})

test_that("a range can be narrowed and a parameter added", {
  study <- stock_study()
  ll_tell(study, runs_at(0.1, 0.35))
  narrow <- list(f = ll_range(0.05, 0.3, 0.01))
  ll_update(study, parameters = narrow)
  expect_equal(ll_result(study)$best$f, 0.1)
  wider <- c(narrow, list(harm = c(3, 18), rule = c("A", "B")))
  expect_error(ll_update(study, parameters = wider), "earlier", class = "leadline_invalid_argument")
  ll_update(study, parameters = wider, earlier = list(harm = 3, rule = "A"))
  expect_equal(ll_observations(study)[1:3], data.frame(f = c(0.1, 0.35), harm = 3, rule = "A"))
})

test_that("a rounded cell settles its candidate", {
  study <- stock_study(list(f = ll_range(0.05, 0.6)))
  batch <- transform(ll_ask(study), f = round(f, 2))
  said <- capture_messages(ll_tell(study, cbind(batch, stock(batch$f))))
  expect_match(said, batch$candidate_id[3], all = FALSE)
  expect_equal(ll_result(study)$pending_count, 0)
})

test_that("a further column is added, and a lost one named", {
  study <- stock_study()
  ll_tell(study, cbind(f = 0.2, stock(0.2)))
  said <- capture_messages(ll_tell(study, cbind(f = 0.2, stock(0.2), iav = 0.1, seed = 71, who = "me")))
  expect_match(said, "columns seed, who are no metrics", all = FALSE)
  expect_equal(ll_observations(study)$iav, 0.1)
})
