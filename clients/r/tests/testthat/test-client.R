test_that("a private server is closed to others, shared by its file, and keeps its studies", {
  db <- tempfile()
  study <- hill_study(client = ll_connect(db = db))
  expect_error(ll_study("hill", ll_connect(study$client$urls)), class = "leadline_authentication")
  expect_identical(ll_connect(db = db)$urls, study$client$urls)
  expect_false(grepl(study$client$token, capture_output(print(study$client))))
  ll_close(study)
  expect_error(ll_result(study), "has ended", class = "leadline_unavailable")
  expect_equal(ll_study("hill", ll_connect(db = db))$name, "hill")
})

test_that("a server that cannot start says why", {
  db <- tempfile()
  holder <- serve(db)
  expect_error(ll_connect(db = db), basename(db), class = "leadline_unavailable")
  end_child(holder$process)
})

test_that("a search outlives a killed server", {
  db <- tempfile()
  server <- serve(db)
  runs <- 0
  result <- optimize_quietly(hill_study(client = ll_connect(server$address)), function(x, y) {
    if ((runs <<- runs + 1) == 3) {
      server$process$kill()
      # Nothing waits for the new server, so the report meets a closed port.
      args <- c("serve", "--listen", server$address, "--db", db, "--exit-with-stdin")
      server$process <<- start_child(Sys.which("leadline"), args)
    }
    hill(x, y)
  })
  expect_best(result)
  expect_equal(result$observation_count, runs)
  end_child(server$process)
})

test_that("a result that cannot be stored is saved", {
  server <- serve()
  folder <- tempfile()
  dir.create(folder)
  old <- setwd(folder)
  on.exit(setwd(old))
  study <- hill_study(client = ll_connect(server$address, retry_seconds = 0))
  expect_error(class = "leadline_unavailable", optimize_quietly(study, function(x, y) {
    server$process$kill()
    c(catch = 12.5, risk = 0)
  }))
  other <- hill_study()
  ll_tell(other, read.csv(list.files(pattern = "^leadline-unreported-")))
  expect_equal(ll_observations(other)$catch, 12.5)
})

test_that("bad addresses and exposed passwords are refused", {
  for (address in c("localhost", "ftp://localhost:1", "localhost:1/path")) {
    expect_error(ll_connect(address), "host:port", class = "leadline_invalid_argument")
  }
  expect_error(ll_connect("http://me:secret@localhost:1"), "give a token$")
  expect_error(ll_connect(db = "postgres://me:secret@localhost:1/db"), "PGPASSWORD")
})

test_that("forks that call at once each get their own replies", {
  skip_on_os("windows")
  need_leadline()
  client <- ll_connect(db = ":memory:", timeout = 20, retry_seconds = 0)
  studies <- letters[1:2]
  for (name in studies) ll_create(name, list(x = 1), maximize = "y", client = client)
  replies <- parallel::mclapply(studies, mc.cores = 2, function(name) {
    unique(replicate(50, ll_call(client, "GetStudy", study = name)$study$name))
  })
  expect_equal(replies, as.list(studies))
})

test_that("a replica that accepts connections and says nothing is passed over", {
  server <- serve()
  silent <- serve()
  silent$process$suspend()
  old <- options(leadline.replica_seconds = 1)
  on.exit({
    options(old)
    silent$process$resume()
  })
  client <- ll_connect(paste(silent$address, server$address, sep = ","), retry_seconds = 0)
  started <- Sys.time()
  expect_length(ll_call(client, "ListStudies")$studies, 0)
  expect_lt(as.numeric(Sys.time() - started, units = "secs"), client$timeout)
})
