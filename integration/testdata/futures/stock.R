# Searches the study that is given.
library(leadline)

simulate <- function(x, first_iteration, last_iteration) {
  futures <- first_iteration:last_iteration
  luck <- (31 * futures^2 + 17 * futures) %% 211
  years <- 2030:2032
  list(year = years, ssb = outer(1000 - 50 * x - 2 * luck, years %% 10, `+`),
       catch = outer(100 * x * (18 - x) + luck, years %% 7, `+`), blim = 260 + futures %% 2)
}

ll_optimize(ll_create(commandArgs(TRUE)), simulate, jobs = 2)
