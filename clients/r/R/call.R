# Calls of the JSON routes, with deadlines and safe retries.

`%||%` <- function(x, default) if (is.null(x)) default else x

refuse <- function(..., class = "leadline_invalid_argument") {
  stop(errorCondition(paste0(...), class = c(class, "leadline_error")))
}

# R's own generator belongs to the user: after set.seed it would repeat an id.
random_id <- function() paste(openssl::rand_bytes(16), collapse = "")

methods_with_request_id <- c(
  "CheckSimulator", "DeleteStudy", "ReleaseLeases", "ReportObservations", "SuggestCandidates",
  "UpdateStudy", "WithdrawObservations"
)

classes_by_code <- c(
  "3" = "leadline_invalid_argument", "4" = "leadline_unavailable", "5" = "leadline_not_found",
  "6" = "leadline_already_exists", "7" = "leadline_authentication", "14" = "leadline_unavailable",
  "16" = "leadline_authentication"
)

# The patience for a server that has never answered, and for calls made on the way out.
brief_seconds <- 10

ll_call <- function(client, method, ...) {
  if (inherits(client, "leadline_study")) return(call_study(client, method, ...))
  call_server(client, method, list(...))
}

call_study <- function(study, method, ..., hurried = FALSE) {
  check_study(study)
  call_server(study$client, method, list(study = study$name, ...), hurried)
}

call_server <- function(client, method, request, hurried = FALSE) {
  if (method %in% methods_with_request_id) {
    request$request_id <- request[["request_id"]] %||% random_id()
  }
  body <- request_body(method, request)
  timeout <- min(client$timeout, if (hurried) brief_seconds)
  patience <- min(client$retry_seconds, if (hurried || !client$reached) brief_seconds)
  start <- Sys.time()
  pause <- 0.05
  replicas <- length(client$urls)
  tries <- 0
  repeat {
    # A replica may accept a call and then say nothing. The time that it gets doubles with each turn,
    # so that a slow fit gets through in the end.
    seconds <- getOption("leadline.replica_seconds", brief_seconds) * 2^(tries %/% replicas)
    reply <- tryCatch(post(client, method, body, min(timeout, if (replicas > 1) seconds)),
                      leadline_unavailable = identity)
    if (!inherits(reply, "leadline_unavailable")) break
    if (!is.null(client$private) && has_ended(client$private)) {
      refuse("the private server has ended. ", log_tail(client$private),
             class = "leadline_unavailable")
    }
    problem <- paste0("no answer from ", client$urls[1], ": ", conditionMessage(reply))
    client$urls <- c(client$urls[-1], client$urls[1])
    tries <- tries + 1
    if (tries >= replicas && difftime(Sys.time(), start, units = "secs") >= patience) {
      refuse(problem, class = "leadline_unavailable")
    }
    if (pause < 2 && 2 * pause >= 2) message(problem, "; still trying")
    Sys.sleep(pause)
    pause <- min(2 * pause, 2)
  }
  client$reached <- TRUE
  reply
}

# exact writes numbers as text, which the server accepts, since jsonlite keeps only 15 digits.
exact <- function(x) {
  if (is.list(x) && !is.data.frame(x)) return(lapply(Filter(Negate(is.null), x), exact))
  if (is.numeric(x)) x[] <- sprintf("%.17g", x)
  x
}

post <- function(client, method, body, timeout) {
  url <- client$urls[1]
  request <- httr2::request(paste0(url, "/leadline.v1.StudyService/", method)) |>
    httr2::req_body_raw(charToRaw(enc2utf8(as.character(body))), "application/json") |>
    httr2::req_timeout(timeout) |>
    httr2::req_options(followlocation = FALSE) |>
    # Forks would inherit a connection that is kept open, and read each other's replies.
    httr2::req_options(fresh_connect = TRUE, forbid_reuse = TRUE) |>
    httr2::req_error(is_error = \(response) FALSE)
  # httr2 tries once by default. Only the oldest then pauses, and 1.0.4 to 1.0.7 refuse this call.
  if (package_version(getNamespaceVersion("httr2")) < "0.2.3") {
    request <- httr2::req_retry(request, max_tries = 1, backoff = \(tries) 0)
  }
  if (nzchar(client$token)) request <- httr2::req_auth_bearer_token(request, client$token)
  if (!is.null(client$ca_file)) request <- httr2::req_options(request, cainfo = client$ca_file)
  if (grepl("://(localhost|127(\\.[0-9]+){3}|\\[::1\\])(:|$)", url, ignore.case = TRUE)) {
    request <- httr2::req_options(request, noproxy = "*")
  }

  response <- tryCatch(httr2::req_perform(request), error = function(error) {
    # Some versions of curl turn Ctrl-C into an error, which no retry may swallow.
    if (grepl("aborted by an application callback", conditionMessage(error))) {
      signalCondition(structure(list(), class = c("interrupt", "condition")))
      invokeRestart("abort")
    }
    refuse(conditionMessage(error), class = "leadline_unavailable")
  })
  reply <- tryCatch(read_reply(method, response), error = \(error) NULL)
  status <- httr2::resp_status(response)
  if (status == 200 && !is.null(reply) && is.null(reply[["code"]])) return(reply)
  code <- as.character(reply[["code"]] %||% if (status %in% 502:504) 14 else 2)
  refuse(reply[["message"]] %||% paste("HTTP status", status, "from", url),
         class = if (code %in% names(classes_by_code)) classes_by_code[[code]])
}

# list_all returns one repeated field of a listing, over all its pages.
list_all <- function(study, method, field, ...) {
  items <- list()
  token <- ""
  repeat {
    page <- call_study(study, method, page_size = 10000, page_token = token, ...)
    items <- c(items, page[[field]])
    token <- page[["next_page_token"]] %||% ""
    if (!nzchar(token)) return(items)
  }
}
