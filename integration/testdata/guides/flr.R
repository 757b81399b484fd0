grid <- expand.grid(Ftarget = seq(0.2, 0.4, 0.05), Btrigger = c(5e5, 8e5))
for (i in seq_len(nrow(grid))) {
  run <- project(futures$deviances, futures$error, grid$Ftarget[i], grid$Btrigger[i])[, ac(2025:2029)]
  grid$catch[i] <- median(c(catch(run)))
  grid$risk[i] <- max(rowMeans(matrix(c(ssb(run)) < 6e5, 5)))
}
