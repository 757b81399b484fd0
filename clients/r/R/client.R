# Clients, and the private servers that they start.

ll_connect <- function(server = NULL, db = NULL, token = Sys.getenv("LEADLINE_TOKEN"),
                       ca_file = Sys.getenv("LEADLINE_CA_FILE"), timeout = 600,
                       retry_seconds = 3600) {
  if (!is.null(server) && !is.null(db)) refuse("give server or db, not both")
  if (is.null(server) && is.null(db) && nzchar(Sys.getenv("LEADLINE_SERVER"))) {
    server <- Sys.getenv("LEADLINE_SERVER")
  }
  client <- structure(new.env(parent = emptyenv()), class = "leadline_client")
  if (is.null(server)) {
    client$private <- private_server(db %||% "leadline.db")
    server <- client$private$address
    token <- client$private$token
  }
  if (nzchar(ca_file) && !file.exists(ca_file)) refuse("the CA file ", ca_file, " does not exist")
  client$urls <- vapply(trimws(strsplit(server, ",")[[1]]), server_url, "", USE.NAMES = FALSE)
  client$token <- trimws(token)
  client$ca_file <- if (nzchar(ca_file)) normalizePath(ca_file)
  client$timeout <- timeout
  client$retry_seconds <- retry_seconds
  client$reached <- FALSE
  client
}

ll_close <- function(client) {
  if (inherits(client, "leadline_study")) client <- client$client
  if (!is.null(client$private) && client$private$owner == Sys.getpid()) {
    end_child(client$private$process)
  }
  invisible()
}

print.leadline_client <- function(x, ...) {
  cat("<leadline client of ", toString(x$private$db %||% x$urls), ">\n", sep = "")
  invisible(x)
}

server_url <- function(address) {
  # This address is not quoted, since it may hold a password.
  if (grepl("@", address)) refuse("a server's address cannot hold credentials; give a token")
  if (!grepl("^((http://)?[^/]+:[0-9]+|https://[^/]+)/?$", address)) {
    refuse("the server's address '", address, "' is not host:port, http://host:port or ",
           "https://host:port")
  }
  paste0(if (!grepl("://", address)) "http://", sub("/$", "", address))
}

# One process holds a database file, so the clients of a file share its server.
private_servers <- new.env(parent = emptyenv())

private_server <- function(db) {
  if (grepl("://[^/@]*:[^@]*@|[?&]password=", db)) {
    refuse("other users could read a password in db from the list of processes; ",
           "put it in PGPASSWORD or ~/.pgpass")
  }
  if (db == ":memory:") return(start_server(db))
  if (!grepl("://", db)) {
    db <- file.path(normalizePath(dirname(db), mustWork = FALSE), basename(db))
  }
  if (is.null(private_servers[[db]]) || has_ended(private_servers[[db]])) {
    private_servers[[db]] <- start_server(db)
  }
  private_servers[[db]]
}

find_binary <- function(advice) {
  binary <- unname(Sys.which("leadline"))
  if (!nzchar(binary)) {
    refuse("the leadline program is not on PATH; put it there, ", advice,
           class = "leadline_unavailable")
  }
  binary
}

start_server <- function(db) {
  binary <- find_binary("or give the address of a server")
  # The token keeps out the machine's other users, who can read arguments but not environments.
  server <- list(db = db, token = random_id(), log = tempfile(), owner = Sys.getpid())
  server$process <- start_child(
    binary, c("serve", "--listen=127.0.0.1:0", paste0("--db=", db), "--exit-with-stdin"),
    env = c(LEADLINE_TOKEN = server$token), stdout = "|", stderr = server$log
  )
  line <- character()
  while (length(line) == 0 && server$process$is_incomplete_output()) {
    server$process$poll_io(1000)
    line <- server$process$read_output_lines(1)
  }
  if (length(line) == 0) {
    refuse("the private server did not start: ", log_tail(server), class = "leadline_unavailable")
  }
  server$address <- sub("^listening on ", "", line)
  server
}

has_ended <- function(server) server$owner == Sys.getpid() && !server$process$is_alive()

log_tail <- function(server) {
  paste(utils::tail(readLines(server$log, warn = FALSE), 5), collapse = "\n")
}
