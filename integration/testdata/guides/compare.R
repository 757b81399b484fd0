print(grid)
safe <- grid[grid$risk <= 0.05, ]
stopifnot(nrow(safe) < nrow(grid), file.size(c("report.html", "study.zip")) > 0)
stopifnot(all.equal(unlist(result$best[names(grid)]), unlist(safe[which.max(safe$catch), ])))
