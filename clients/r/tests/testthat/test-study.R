test_that("constraints are read from text", {
  study <- hill_study(constraints = c("risk<=5%", "1 >= mean x >= -1"))
  expect_equal(ll_call(study, "GetStudy")$study$constraints[[2]][c("metric", "min", "max")],
               list(metric = "mean x", min = -1, max = 1))
  expect_equal(study$needed, c("catch", "risk", "mean x"))
  expect_error(hill_study(constraints = "risk < 0.05"), "needs <=", class = "leadline_invalid_argument")
})

test_that("ask and tell find the best cell", {
  study <- hill_study(strategy = list(preset = "classic"), seed = 1e5)
  expect_null(ll_result(study)$best)
  expect_named(ll_observations(study), c("x", "y", "catch", "risk"))
  while (nrow(batch <- ll_ask(study)) > 0) ll_tell(study, cbind(batch, hill(batch$x, batch$y)))
  expect_equal(attr(batch, "state"), "converged")
  result <- ll_result(study)
  expect_best(result)
  expect_output(print(result), "catch")
  expect_equal(nrow(ll_observations(study)), result$observation_count)

  grid <- ll_predict(study)
  expect_equal(c(nrow(grid), sum(grid$simulated)), c(45, result$observation_count))
  between <- ll_predict(study, data.frame(x = 4.5, y = 3))
  expect_equal(between[["catch_median"]], 93.75, tolerance = 0.05)
  expect_length(ll_call(study, "GetTradeOffs", limits = I(0.03))$trade_offs, 1)
  expect_match(readLines(ll_report(study, tempfile()), warn = FALSE), "<html", all = FALSE)
})

test_that("earlier runs keep every digit, and count once", {
  study <- hill_study()
  runs <- data.frame(x = factor(c(7, 9, 2)), y = 1, catch = c(1 / 3, 1e-153, NA), risk = 0,
                     catch_se = c(0.1, NA, NA), note = "old", failure = c(NA, "", "diverged"))
  expect_length(ll_tell(study, runs), 3)
  stored <- ll_observations(study)
  expect_equal(stored$x, c(7, 9, 2))
  expect_identical(stored[c("catch", "catch_se")], runs[c("catch", "catch_se")])
  expect_equal(ll_result(study)$failed_cells, data.frame(x = 2, y = 1, reason = "diverged"))
  expect_length(ll_tell(study, runs), 0)
  expect_length(ll_tell(study, stored), 0)
})

test_that("bad results are named and change nothing", {
  study <- hill_study()
  good <- data.frame(x = 1:2, y = 1, catch = 1, risk = 0)
  expect_error(ll_tell(study, transform(good, risk = c(0, NA))), "row 2: the metric 'risk'")
  expect_error(ll_tell(study, good[-3]), "the metric 'catch' is missing")
  expect_error(ll_tell(study, good[-2]), "no column for the parameter 'y'")
  expect_error(ll_tell(study, transform(good, x = 1.5)), "1.5", class = "leadline_invalid_argument")
  expect_equal(nrow(ll_observations(study)), 0)
  expect_error(ll_study("other", study$client), class = "leadline_not_found")
  expect_error(hill_study(budget = 3, client = study$client), class = "leadline_already_exists")
})

test_that("an update changes what it names and keeps every run", {
  study <- hill_study(batch_size = 4, budget = 4)
  expect_equal(optimize_quietly(study, hill)$state, "budget_spent")
  ll_update(study, budget = 0, constraints = character(), strategy = list(initial_size = 5))
  expect_equal(study$needed, "catch")
  expect_equal(ll_result(study)$observation_count, 4)
  expect_equal(ll_call(study, "GetStudy")$study$strategy$batch_size, 4)
  expect_equal(optimize_quietly(study, hill)$best$catch, 100)
  expect_error(ll_update(study), "name a setting", class = "leadline_invalid_argument")
})

test_that("a name in place of a study is explained", {
  expect_error(ll_result("cod"), "ll_study", class = "leadline_invalid_argument")
  expect_error(ll_tell("cod", data.frame(x = 1)), "ll_study", class = "leadline_invalid_argument")
  expect_error(ll_optimize("cod", hill), "ll_study", class = "leadline_invalid_argument")
})

test_that("a released candidate is handed out again", {
  study <- hill_study()
  first <- ll_ask(study, 1)
  ll_release(study, first, "pre-empted")
  expect_equal(ll_ask(study, 1), first)
})

test_that("ragged grids, single levels and odd names work", {
  client <- hill_study()$client
  cells <- data.frame(seq(0.1, 0.5, 0.1), 7)
  names(cells) <- c("F m\u00e9dian", "B")
  ragged <- ll_create("\"ragged\"", cells, minimize = "cost", client = client)
  best <- optimize_quietly(ragged, \(...) abs(list(...)[[names(cells)[1]]] - 0.3))$best
  expect_identical(best[[1]], 0.3)
  expect_named(best, c(names(cells), "cost"))
  single <- ll_create("single", list(B = 2e5), maximize = "y", client = client)
  expect_equal(optimize_quietly(single, \(B) B * B)$best$y, 4e10)
})
