rates <- ll_range(0.05, 0.6, 0.05)

through_csv <- function(frame) read.csv(text = capture.output(write.csv(frame, row.names = FALSE)))

test_that("each variant has its answer", {
  harms <- c(mild = 3, harsh = 18, hopeless = 1e5)
  parameters <- list(rule = factor(names(harms)), years = ll_range(1, 2, integer = TRUE), f = rates,
                     gain = list(values = 1:2, scale = "log"))
  study <- stock_study(parameters, conditions = "years + gain <= 3", for_each = "rule")
  said <- capture_messages(result <- ll_optimize(study, function(rule, years, f, gain) {
    stopifnot(is.character(rule), is.integer(years), is.double(gain))
    transform(stock(f, harms[[rule]]), catch = catch + years + 2 * gain)
  }))
  expect_match(said, "3 of 3 answers settled", all = FALSE)
  expect_equal(c(result$cell_count, result$failed_count), c(3 * 12 * 3, 0))
  expect_equal(result$answers[c("rule", "f", "state")], data.frame(
    rule = names(harms), f = c(0.35, 0.2, NA), state = c("converged", "converged", "infeasible")
  ))
  expect_output(print(result), "hopeless +NA")
  expect_true(ll_predict(study, result$best)$simulated)
})

test_that("models and limits can be added and taken away", {
  simulate <- function(f, model) stock(f, c(base = 3, poor = 18)[[model]])
  study <- stock_study(list(f = rates, model = "base"), across = "model")
  expect_equal(optimize_quietly(study, simulate)$best$f, 0.35)

  ll_update(study, parameters = list(f = rates, model = c("base", "poor")),
            trade_off = list(limits = c(0.01, 0.1)))
  result <- optimize_quietly(study, simulate)
  expect_equal(result$best, cbind(f = 0.2, stock(0.2, 18)))
  expect_equal(result$binding_model, "poor")
  expect_equal(result$models,
               cbind(f = 0.2, model = c("base", "poor"), stock(0.2, c(3, 18)), safe = TRUE))
  expect_equal(result$answers[c("limit", "f")], data.frame(limit = c(0.01, 0.1), f = c(0.15, 0.25)))

  on_average <- list(parameter = "model", safe = "on_average", weights = c(base = 9, poor = 1))
  ll_update(study, across = on_average, trade_off = list())
  result <- optimize_quietly(study, simulate)
  expect_equal(c(result$best$f, nrow(result$answers)), c(0.3, 0))
})

test_that("labels stay text through study files and frames", {
  path <- tempfile(fileext = ".yaml")
  writeLines(c("name: switches", "objective: {metric: y}",
               "parameters: [{name: a, labels: [T, F]}, {name: b, labels: [01, 2.0]}]"), path)
  study <- ll_create(path, client = stock_study()$client)
  ll_tell(study, cbind(through_csv(ll_ask(study)), y = 1))
  expect_setequal(with(ll_observations(study), paste(a, b)), c("T 01", "T 2.0", "F 01", "F 2.0"))
  expect_error(ll_tell(study, data.frame(a = NA, b = "01", y = 1)), "not the text of a label")

  cells <- data.frame(rule = c("A", "A", "no"), x = c(1, 2, 1))
  ragged <- ll_create("ragged", cells, maximize = "y", client = study$client)
  expect_equal(optimize_quietly(ragged, \(rule, x) x + 2 * nchar(rule))$best$rule, "no")
})

test_that("short runs are told apart from full ones", {
  study <- stock_study(iterations = 1000)
  batch <- ll_ask(study, 2)
  ll_tell(study, cbind(batch, stock(batch$f)))
  ll_tell(study, cbind(f = 0.11, iterations = c(9, NA), stock(0.11, c(2, 3))))
  stored <- ll_observations(study)
  expect_equal(stored$iterations, c(batch$iterations, 9, 1000))
  expect_length(ll_tell(study, through_csv(stored)), 0)
  expect_error(ll_tell(study, transform(stored, iterations = 0)), "not a whole number above 0")

  said <- capture_messages(result <- ll_optimize(study, \(f, iterations = 1000) stock(f)))
  lengths <- ll_observations(study)$iterations
  expect_equal(c(result$best$f, result$cost), c(0.35, sum(lengths) / 1000))
  expect_match(said, paste0(sum(lengths < 1000), " short and "), all = FALSE)
})

test_that("a result has its ties and its limits", {
  study <- stock_study(list(f = c(0.1, 0.2, 0.3)))
  result <- optimize_quietly(study, \(f) transform(stock(f), catch = min(catch, 130)))
  expect_equal(c(result$best$f, result$tie_count), c(0.2, 1))
  expect_equal(result$limits, data.frame(metric = "risk", min = -Inf, max = 0.05))
  expect_identical(result$assumptions, as.character(ll_call(study, "GetResult")$result$assumptions))
})
