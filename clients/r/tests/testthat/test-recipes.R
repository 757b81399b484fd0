# MSEtool, FLCore and Slick are stood in for by functions and objects of their shape.
stand_in <- function(..., test = parent.frame()) {
  functions <- list(...)
  real <- borrow
  swap <- \(borrow) utils::assignInNamespace("borrow", borrow, "leadline")
  swap(\(package, name) functions[[name]])
  do.call(on.exit, list(as.call(list(swap, real)), add = TRUE, after = FALSE), envir = test)
}

om_class <- methods::setClass("OM", where = globalenv(), slots = c(
  nsim = "numeric", seed = "numeric", proyears = "numeric", CurrentYr = "numeric", cpars = "list"
))
model <- function(...) om_class(nsim = 6, seed = 1, proyears = 2, CurrentYr = 2025, cpars = list(...))

# As in MSEtool, a procedure is found by its name, its errors are swallowed, and results are arrays of
# futures, procedures and years.
msetool <- list(
  SubCpars = function(om, sims, silent) `attr<-`(om, "cpars", list(K = om@cpars$K[sims])),
  Simulate = function(om, silent) list(om = om, size = om@cpars$K %||% (om@seed * seq_len(om@nsim))),
  Project = function(history, MPs, silent) {
    advice <- try(sapply(seq_len(history$om@nsim), dynGet(MPs), Data = history$size, reps = 1), silent = TRUE)
    values <- array(c(advice, -advice), c(history$om@nsim, 1, 2))
    structure(list(), SSB = values, B = values, Catch = 10 * values, FM = values, SB_SBMSY = values, F_FMSY = values)
  }
)
share <- function(x, Data, reps, rate) rate * Data[x]

test_that("an MSEtool block has its own seed and size, and its own rows of a conditioned model", {
  do.call(stand_in, c(msetool, test = environment()))
  simulate <- ll_msetool(list(drawn = model(), fitted = model(K = 101:106)), share)
  block <- \(model, first, n = 2) simulate(model = model, rate = 2, seed = 7, iterations = n, first_iteration = first)
  expect_equal(block("drawn", 11)$Catch, cbind(`2026` = c(140, 280), `2027` = c(-140, -280)))
  stand_in(Project = msetool$Project, SubCpars = msetool$SubCpars, Simulate = \(...) stop("simulated again"))
  expect_equal(block("drawn", 11)$SSB[, "2026"], c(14, 28))
  do.call(stand_in, c(msetool, test = environment()))
  expect_equal(block("fitted", 3)$SSB[, "2026"], c(206, 208))
  expect_error(block("fitted", 7), "has 6 futures, but the study asks for those from 7 to 8")
  expect_error(block("drawn", 1, 1), "at least 2 futures")
  expect_error(block("other", 1), "drawn, fitted")
  expect_error(ll_msetool(model(), \(...) stop("a typo"))(seed = 1, iterations = 2, first_iteration = 1), "a typo")
  expect_error(ll_msetool(list(model()), share), "named list")
})

test_that("an FLR projection gets the iterations of its block, and its seed", {
  flquant <- \(values, n) array(values, c(1, 3, 1, 1, 1, n), list(age = "all", year = 2030:2032, NULL, NULL, NULL, iter = 1:n))
  reader <- \(times) \(stock) times * stock
  stand_in(dims = \(x) list(iter = dim(x)[6]), iter = \(x, i) x[, , , , , i, drop = FALSE],
           ssb = reader(1), catch = reader(2), fbar = reader(3), rec = reader(4))
  project <- function(deviances, fixed, f) deviances * f + c(fixed) + sample(1e6, 1)
  simulate <- ll_flr(project, list(deviances = flquant(1:12, 4), fixed = flquant(0, 1)), 2031:2040)
  series <- simulate(f = 10, seed = 3, iterations = 2, first_iteration = 3)
  set.seed(3)
  expect_equal(c(series$f), 3 * (c(80, 90, 110, 120) + sample(1e6, 1)))
  expect_named(series, c("ssb", "catch", "f", "rec"))
  expect_error(simulate(f = 1, seed = 3, iterations = 2, first_iteration = 4), "deviances has 4 futures")
  expect_error(ll_flr(project, list(flquant(0, 1))), "each named")
})

test_that("Slick gets each answer and the reference under each model, without fresh futures", {
  need_leadline()
  stand_in(Slick = list, MPs = list, OMs = list, Quilt = list, Tradeoff = list, Boxplot = list, Timeseries = list, Kobe = list)
  simulate <- function(rule, model, f, first_iteration, iterations) {
    size <- outer(first_iteration + seq_len(iterations) - 1, c(`2030` = 1, `2031` = 3)) + c(low = 100, high = 200)[[model]]
    list(ssb = size / f, catch = size * f * c(A = 1, B = 2)[[rule]], bmsy = rep(50, iterations))
  }
  study <- ll_create(
    "s", list(rule = c("A", "B"), model = c("low", "high"), f = 1:3), maximize = "catch", constraints = "risk <= 0",
    for_each = "rule", across = "model", iterations = c(full = 4, block = 2, fresh = 2), client = ll_connect(db = ":memory:"),
    statistics = list(catch = "mean(catch)", risk = "mean(ssb < bmsy)"), reference = list(rule = "A", f = 1),
    kobe = list(biomass = "ssb / bmsy", fishing = "catch / 100")
  )
  expect_error(as_slick(study), "no answer")
  optimize_quietly(study, simulate)
  slick <- as_slick(study)
  expect_equal(slick$MPs$Code, c("rule = A", "rule = B", "reference"))
  expect_equal(slick$OMs$Design$model, c("low", "high"))
  high_b <- simulate("B", "high", 2, 1, 4)
  expect_equal(dim(slick$Timeseries$Value), c(4, 2, 3, 2, 2))
  expect_equal(slick$Timeseries$Value[, 2, 2, match("catch", slick$Timeseries$Code), ], unname(high_b$catch))
  expect_equal(slick$Boxplot$Value[, 2, 2, match("ssb", slick$Boxplot$Code)], rowMeans(high_b$ssb))
  expect_equal(slick$Kobe$Value[, 2, 2, 1, ], unname(high_b$ssb / 50))
  expect_equal(slick$Quilt$Value[, , match("catch", slick$Quilt$Code)], outer(c(105, 205), c(2, 4, 1)))
  expect_error(as_slick(hill_study()), "only a study with statistics")
})
