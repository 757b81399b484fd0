library(leadline)

simulate <- function(Ftarget, Btrigger) { # yours takes hours
  fishing <- Ftarget * (1 - Btrigger / 1e6)
  data.frame(catch = 4e5 * fishing * (0.8 - fishing), risk = fishing^3 * 1.8)
}

parameters <- list(Ftarget = ll_range(0.1, 0.5, 0.01), Btrigger = c(110e3, 150e3, 210e3))
study <- ll_create("cod", parameters, maximize = "catch", constraints = "risk <= 0.05")
result <- ll_optimize(study, simulate, jobs = 4)
result$best[c("Ftarget", "Btrigger")] # 0.34 110000
result
study <- ll_create("by-hand", parameters, maximize = "catch", constraints = "risk <= 0.1")
ll_tell(study, data.frame(Ftarget = 0.2, Btrigger = 110e3, catch = 44286.4, risk = 0.0101516))
while (nrow(batch <- ll_ask(study)) > 0) {
  ll_tell(study, cbind(batch, simulate(batch$Ftarget, batch$Btrigger)))
}

ll_result(study)$best[c("Ftarget", "Btrigger")] # 0.48 210000
head(ll_observations(study))
head(ll_predict(study))
ll_report(study, "cod.html")
ll_update(study, constraints = "risk <= 0.08", budget = 60)
reply <- ll_call(study, "GetTradeOffs", limits = I(0.05))
reply$trade_offs[[1]]$best$parameters
