library(leadline)

simulate <- function(Ftarget, Btrigger, seed, iterations = 1000, rule = "A", model = "baseline") {
  set.seed(seed) # every rule meets the same futures
  recruitment <- mean(rnorm(iterations, 1, 0.01))
  fishing <- Ftarget * (1 - Btrigger / 1e6)
  data.frame(catch = switch(rule, A = 4e5, B = 3.8e5) * fishing * (0.8 - fishing) * recruitment,
             risk = fishing^3 * switch(model, baseline = 1.8, poor = 3))
}

parameters <- list(Ftarget = ll_range(0.1, 0.5, 0.01), Btrigger = c(110e3, 150e3, 210e3))
study <- ll_create("cod", parameters, maximize = "catch", constraints = "risk <= 0.05")
result <- ll_optimize(study, simulate, jobs = 4)
result$best[c("Ftarget", "Btrigger")] # 0.34 110000
result

variants <- c(parameters, list(rule = c("A", "B"), model = c("baseline", "poor")))
robust <- ll_create("robust", variants, maximize = "catch", constraints = "risk <= 0.05",
                    for_each = "rule", across = "model", iterations = c(full = 1000, min = 50))
result <- ll_optimize(robust, simulate)
result$best[c("Ftarget", "Btrigger")] # 0.3 150000
result$answers

study <- ll_create("by-hand", parameters, maximize = "catch", constraints = "risk <= 0.1")
earlier <- data.frame(Ftarget = 0.205, Btrigger = 110e3, catch = 45068.8, risk = 0.0109321)
ll_tell(study, earlier, off_grid = TRUE)
while (nrow(batch <- ll_ask(study)) > 0) {
  metrics <- Map(simulate, batch$Ftarget, batch$Btrigger, batch$seed)
  ll_tell(study, cbind(batch, do.call(rbind, metrics)))
}

ll_result(study)$best[c("Ftarget", "Btrigger")] # 0.48 210000
head(ll_observations(study))
head(ll_predict(study))
ll_report(study, "cod.html")

ll_update(study, constraints = "risk <= 0.08", budget = 60)

reply <- ll_call(study, "GetTradeOffs", limits = I(0.05))
reply$trade_offs[[1]]$best$parameters
