test_that("an archive restores to the same study, and a damaged one is refused", {
  study <- stock_study()
  ll_tell(study, cbind(f = c(0.1, 0.3, 0.5), stock(c(0.1, 0.3, 0.5))))
  file <- ll_archive(study, tempfile(fileext = ".zip"))
  expect_true("report.html" %in% utils::unzip(file, list = TRUE)$Name)

  restored <- ll_restore(file, client = ll_connect(db = ":memory:"))
  expect_equal(ll_observations(restored), ll_observations(study))
  expect_equal(ll_result(restored)$best, ll_result(study)$best)
  expect_error(ll_restore(file, client = study$client), class = "leadline_already_exists")
  expect_equal(ll_restore(file, "again", study$client)$name, "again")

  writeBin(readBin(file, "raw", 1000), file)
  expect_error(ll_restore(file, client = study$client), "cut short")
  ll_call(study, "DeleteStudy")
  expect_error(ll_archive(study, file), class = "leadline_not_found")
})
