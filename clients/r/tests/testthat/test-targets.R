test_that("a target needs no objective", {
  need_leadline()
  study <- ll_create("tuned", list(f = ll_range(0.05, 0.6, 0.01)), constraints = "risk == 0.1",
                     trade_off = list(limits = c(0.05, 0.1)), client = ll_connect(db = ":memory:"))
  result <- optimize_quietly(study, \(f) stock(f))
  expect_equal(c(result$best$f, result$other_side$f), c(0.43, 0.42))
  expect_equal(result$answers$f, c(0.36, 0.43))
  expect_equal(result$answers$catch, stock(c(0.36, 0.43))$catch)
  expect_equal(result$other_sides[c("f", "limit")], data.frame(f = c(0.35, 0.42), limit = c(0.05, 0.1)))
})

test_that("a variant gets NA for a parameter that it lacks", {
  simulate <- function(rule, f, b) {
    stopifnot(is.na(b) == (rule == "constant"))
    stock(f, if (is.na(b)) 3 else 3 / b)
  }
  parameters <- list(rule = c("constant", "hockey"), f = ll_range(0.05, 0.6, 0.05),
                     b = ll_range(1, 3, 1, only_for = list(rule = "hockey")))
  study <- stock_study(parameters, for_each = "rule")
  result <- optimize_quietly(study, simulate)
  expect_equal(result$cell_count, 12 * 4)
  expect_equal(result$answers[c("f", "b")], data.frame(f = c(0.35, 0.45), b = c(NA, 3)))
  expect_length(ll_tell(study, ll_observations(study)), 0)
  expect_true(ll_predict(study, data.frame(rule = "constant", f = 0.35))$simulated)

  cells <- data.frame(rule = c("constant", "hockey"), f = c(0.3, 0.4), b = c(NA, 2))
  expect_equal(optimize_quietly(stock_study(cells), simulate)$best$b, 2)
})
