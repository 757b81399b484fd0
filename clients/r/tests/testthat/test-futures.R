years <- 2030:2032
ssb <- matrix(1:6, 2, byrow = TRUE, dimnames = list(NULL, years))
catch <- replace(10 * ssb, 4, NA)
long <- data.frame(iter = rep(1:2, each = 3), year = years, ssb = 1:6, catch = c(10, 20, 30, 40, NA, 60))

futures_study <- function(name = "s", client = ll_connect(db = ":memory:")) {
  need_leadline()
  ll_create(name, list(x = 1:3), maximize = "catch", iterations = c(full = 8, block = 2),
            constraints = list(list(metric = "risk", max = 0.6, confidence = 0.6)), client = client,
            statistics = list(catch = ~ median(catch[2031:2032]), risk = "mean(ssb < 20)"))
}

# These have the shape of FLCore's classes: an S4 array of six dimensions, and an S4 list of them.
define <- function(...) methods::setClass(..., where = globalenv())
quant_class <- define("Quant", contains = "array", slots = c(units = "character"))
quants_class <- define("Quants", contains = "list", slots = c(names = "character"))
quant <- function(values, year = colnames(values), age = "all") {
  names <- list(age = age, year = year, unit = "unique", season = "all", area = "unique",
                iter = seq_len(nrow(values)))
  quant_class(array(rep(t(values), each = length(age)), lengths(names, FALSE), names), units = "t")
}
quants <- function(...) quants_class(unname(list(...)), names = names(list(...)))
quant_frame <- function(x, qname) cbind(as.data.frame.table(x@.Data, responseName = "data"), qname)

test_that("every form of a block is read alike", {
  study <- futures_study()
  block <- \(output) as_block(study, output, list(first_iteration = 3, iterations = 2))
  want <- block(list(catch = catch, ssb = ssb))
  expect_equal(unclass(want$series[[2]]$values), 1:6)
  forms <- list(
    list(year = years, ssb = unname(ssb), catch = unname(catch)),
    list(SSB = t(ssb), catch = as.data.frame(catch)),
    list(years = years, ssb = array(ssb, c(2, 1, 3)), catch = catch[, 3:1]),
    quants(ssb = quant(ssb), catch = quant(catch)),
    rbind(quant_frame(quant(ssb), "ssb"), quant_frame(quant(catch), "catch")),
    long,
    transform(long, iter = iter + 2, x = 1)[6:1, ]
  )
  for (form in forms) expect_equal(block(form), want)

  blim <- block(quants(ssb = quant(ssb), blim = quant(matrix(7), year = "1")))$series[[2]]
  expect_equal(lapply(blim, unclass), list(name = "blim", years = numeric(), values = c(7, 7)))

  expect_error(block(quants(ssb = quant(ssb, age = 1:4))), "4 values .* dimension 'age'")
  expect_error(block(quant_frame(quant(ssb, age = 1:2), "ssb")), "differ in age")
  expect_error(block(list(ssb = t(unname(ssb)))), "transpose")
  expect_error(block(long[-6, ]), "no row for future 2 in year 2032")
  expect_error(block(long[1:3, ]), "its block has 2, from 3 to 4")
  expect_error(block(list(ssb = ssb / 0)), "infinite")
  expect_error(block(c(catch = 1, risk = 0)), "the study has statistics")
  expect_message(block(list(ssb = ssb, numbers = quant(ssb, age = 1:4))), "'numbers' .* not stored")
})

simulate <- function(x, seed, iterations) {
  set.seed(seed)
  luck <- matrix(runif(3 * iterations), iterations, dimnames = list(NULL, years))
  list(ssb = 48 - 10 * x + luck, catch = x + luck, blim = 19 + luck[, 1])
}

test_that("a search gives its series back, and takes new formulas", {
  study <- futures_study()
  best <- optimize_quietly(study, simulate)$best
  own <- ll_series(study, best)
  expect_equal(own[1:3], data.frame(x = 2, iter = rep(1:8, each = 3), year = years))
  expect_identical(best$catch, median(own$catch[own$year > 2030]))
  expect_true(best$catch_lower < best$catch && best$confidence > 0.6)

  ll_update(study, statistics = c(low = "sd(blim)"))
  expect_equal(ll_result(study)$best$low, sd(own$blim[own$year == 2030]))
  ll_update(study, statistics = c(low = NA), iterations = c(fresh = 4))
  expect_equal(grep("fresh", names(optimize_quietly(study, simulate)$best), value = TRUE),
               c("catch_fresh", "risk_fresh"))

  everything <- ll_series(study)
  copy <- futures_study("copy", study$client)
  expect_length(ll_tell(copy, everything), 3)
  expect_length(ll_tell(study, everything), 0)
  expect_identical(ll_series(copy)[names(everything)], everything)
  expect_error(ll_optimize(study, \(x, iterations) NULL), "'seed' or 'first_iteration'")
})

test_that("blocks are asked for and told by hand", {
  study <- futures_study()
  while (nrow(batch <- ll_ask(study)) > 0) {
    for (i in seq_len(nrow(batch))) {
      ll_tell(study, simulate(batch$x[i], batch$seed[i], batch$iterations[i]), cell = batch[i, ])
    }
  }
  expect_equal(ll_result(study)$best[c("x", "iterations")], data.frame(x = 2, iterations = 8))
})

test_that("a Kobe plot can be added to a study", {
  study <- futures_study()
  ll_tell(study, data.frame(x = 2, iter = rep(1:8, each = 3), year = years, ssb = 1:24, catch = 24:1))
  study <- ll_update(study, kobe = c(biomass = "ssb / 3", fishing = "catch / ssb"))
  file <- tempfile(fileext = ".html")
  ll_report(study, file)
  expect_match(readLines(file, warn = FALSE), "The Kobe plot", all = FALSE)
})

test_that("series come back for a variant that lacks a parameter", {
  need_leadline()
  x <- list(values = 1:2, only_for = list(parameter = "rule", labels = list("B")))
  study <- ll_create("s", list(rule = c("A", "B"), x = x), maximize = "catch", iterations = 8,
                     statistics = c(catch = "median(catch)"), client = ll_connect(db = ":memory:"))
  ll_tell(study, rbind(cbind(long, rule = "A", x = NA), cbind(long, rule = "B", x = 2)))
  expect_equal(ll_series(study, list(rule = "A", x = NA))$ssb, 1:6)
  expect_length(ll_tell(study, ll_series(study)), 0)
})
