test_that("the best is compared with the reference", {
  study <- hill_study(reference = list(x = 1.5, y = 3))
  result <- optimize_quietly(study, hill)
  expect_equal(result$reference, data.frame(x = 1.5, y = 3, catch = 69.75, risk = 0.015, safe = TRUE))
  expect_equal(result$against_reference, "38% more catch, with risk 0.05 against 0.015")
  expect_equal(result$less_reference$catch, 26.25)
})
