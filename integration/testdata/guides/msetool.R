slick <- readRDS("study.slick")
checked <- Slick::Check(slick)
stopifnot(length(unlist(checked@errors)) == 0, length(unlist(checked@warnings)) == 0)
stopifnot(unlist(checked@complete[c("MPs", "OMs", "Boxplot", "Quilt", "Kobe", "Timeseries", "Tradeoff")]))

grid <- expand.grid(rate = seq(0.1, 0.5, 0.1), trigger = c(0.3, 0.5))
procedures <- paste0("rule", seq_len(nrow(grid)))
for (i in seq_len(nrow(grid))) {
  assign(procedures[i], structure(class = "MP", local({
    cell <- grid[i, ]
    function(x, Data, reps) hockey(x, Data, reps, cell$rate, cell$trigger)
  })))
}
seeds <- unique(sapply(ll_call(study, "ListCandidates")$candidates, `[[`, "seed"))
runs <- lapply(seeds, function(seed) {
  om@nsim <- 20
  om@seed <- seed
  runMSE(om, procedures, silent = TRUE)
})
late <- function(name, i) unlist(lapply(runs, function(run) slot(run, name)[, i, 11:20]))
grid$catch <- sapply(seq_len(nrow(grid)), function(i) median(late("Catch", i)))
grid$risk <- sapply(seq_len(nrow(grid)), function(i) mean(late("SB_SBMSY", i) < 0.5))
