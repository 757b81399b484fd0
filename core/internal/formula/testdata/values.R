# Records what R gives for each formula: Rscript values.R > values.json
set.seed(1)
n <- 37
years <- 2030:2035
draw <- function(level, spread) {
  matrix(signif(level * exp(rnorm(n, 0, spread) + rnorm(n * length(years), 0, spread)), 4), n, dimnames = list(NULL, years))
}
ssb <- draw(150, 0.3)
catch <- draw(40, 0.2)
f <- draw(0.3, 0.2)
holes <- draw(10, 0.3)
holes[sample(length(holes), 25)] <- NA
Blim <- signif(rnorm(n, 110, 10), 4)
Ftarget <- 0.31

at <- function(x, from, to = from) x[, as.character(from:to)]
change <- function(x) abs(x[, -1] / x[, -ncol(x)] - 1)
each_year <- function(x, f, ...) apply(x, 2, f, ...)
each_future <- function(x, f, ...) apply(x, 1, f, ...)

values <- list(
  "median(catch)" = median(catch),
  "median(catch[2031:2034])" = median(at(catch, 2031, 2034)),
  "mean(ssb < Blim)" = mean(ssb < Blim),
  "mean(max(ssb < Blim, year))" = mean(each_future(ssb < Blim, max)),
  "max(mean(ssb < Blim, iter))" = max(colMeans(ssb < Blim)),
  "max(mean(ssb[2033:2035] < 1.07e+2, iter))" = max(colMeans(at(ssb, 2033, 2035) < 107)),
  "mean(ssb[2031:2032] < Blim[2031:2032])" = mean(at(ssb, 2031, 2032) < Blim),
  "mean(ssb > 140 && f < Ftarget)" = mean(ssb > 140 & f < Ftarget),
  "mean(ssb <= Blim || f >= 0.35 && catch > 40)" = mean(ssb <= Blim | f >= 0.35 & catch > 40),
  "mean(!ssb < Blim && !(f > 0.3))" = mean(!ssb < Blim & !(f > 0.3)),
  "median(change(catch))" = median(change(catch)),
  "median(change(catch)[2033:2035])" = median(at(change(catch), 2033, 2035)),
  "mean(change(catch[2032:2034]))" = mean(change(at(catch, 2032, 2034))),
  "mean(change(catch)[2035])" = mean(at(change(catch), 2035)),
  "mean(change(catch) > 0.2 && ssb < 150)" = mean(change(catch) > 0.2 & ssb[, -1] < 150),
  "max(change(median(catch, iter)))" = max(change(rbind(each_year(catch, median), 1))[1, ]),
  "median(ssb[2035] / ssb[2030])" = median(at(ssb, 2035) / at(ssb, 2030)),
  "min(ssb / ssb[2030])" = min(ssb / at(ssb, 2030)),
  "quantile(ssb, 0.05)" = quantile(ssb, 0.05),
  "quantile(ssb, 0) + quantile(ssb, 1)" = min(ssb) + max(ssb),
  "min(quantile(ssb, .1, iter))" = min(each_year(ssb, quantile, 0.1)),
  "median(quantile(catch, 0.9, year))" = median(each_future(catch, quantile, 0.9)),
  "quantile(ssb, 0.25, iter)[2032]" = quantile(at(ssb, 2032), 0.25),
  "median(sd(catch, year) / mean(catch, year))" = median(each_future(catch, sd) / rowMeans(catch)),
  "mean(sd(ssb, iter)) + sd(ssb)" = mean(each_year(ssb, sd)) + sd(ssb),
  "median(sum(catch, year)) - sum(f) / sum(sum(ssb < Blim, iter))" = median(rowSums(catch)) - sum(f) / sum(ssb < Blim),
  "mean(min(ssb, year)) * max(max(f, iter))" = mean(each_future(ssb, min)) * max(f),
  "mean(abs(log(ssb / Blim)))" = mean(abs(log(ssb / Blim))),
  "mean(ssb < 0.8 * mean(ssb, iter))" = mean(t(ssb) < 0.8 * colMeans(ssb)),
  "mean(catch < median(catch) / 2 + 20)" = mean(catch < median(catch) / 2 + 20),
  "2 - 3 - -mean(f) * 4 / 5 / 2 + Ftarget" = 2 - 3 - -mean(f) * 4 / 5 / 2 + Ftarget,
  "median(Blim) + mean(max(Blim, year))" = median(Blim) + mean(Blim),
  "mean(holes)" = mean(holes, na.rm = TRUE),
  "median(holes) + sd(holes) + sum(holes)" = median(holes, na.rm = TRUE) + sd(holes, na.rm = TRUE) + sum(holes, na.rm = TRUE),
  "max(mean(holes < 8, iter))" = max(colMeans(holes < 8, na.rm = TRUE)),
  "mean(max(holes < 8, year))" = mean(each_future(holes < 8, max, na.rm = TRUE)),
  "mean(holes < 9 && ssb < 150)" = mean(holes < 9 & ssb < 150, na.rm = TRUE),
  "mean(holes < 9 || ssb < 150)" = mean(holes < 9 | ssb < 150, na.rm = TRUE),
  "mean(!(holes >= 9))" = mean(!(holes >= 9), na.rm = TRUE),
  "quantile(change(holes), 0.8)" = quantile(change(holes), 0.8, na.rm = TRUE)
)

table <- function(x) if (is.matrix(x)) list(Years = years, Values = c(t(x))) else list(Values = x)
cat(jsonlite::toJSON(list(
  Series = lapply(list(ssb = ssb, catch = catch, f = f, holes = replace(holes, is.na(holes), -1), Blim = Blim), table),
  Values = lapply(values, unname),
  Risk2 = c(binom.test(sum(each_future(ssb < Blim, any)), n)$conf.int),
  NoRisk = c(binom.test(0, n)$conf.int),
  Mean = c(t.test(rowMeans(catch))$conf.int)
), auto_unbox = TRUE, digits = NA, pretty = TRUE), "\n")
