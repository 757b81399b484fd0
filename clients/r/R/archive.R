# A whole study as one zip file, which travels as lines of JSON with a chunk in each.

chunk_bytes <- 2^20

ll_archive <- function(study, file) {
  chunks <- lapply(call_study(study, "ArchiveStudy"), \(reply) jsonlite::base64_dec(reply$chunk))
  writeBin(do.call(c, chunks), file)
  invisible(file)
}

ll_restore <- function(file, name = NULL, client = ll_connect()) {
  if (!utils::file_test("-f", file)) refuse("there is no file ", file)
  content <- readBin(file, "raw", file.size(file))
  starts <- seq(0, length(content), by = chunk_bytes)
  requests <- lapply(starts, function(start) {
    chunk <- content[start + seq_len(min(chunk_bytes, length(content) - start))]
    list(chunk = openssl::base64_encode(chunk), name = name)
  })
  ll_study(call_server(client, "RestoreStudy", requests)$study$name, client)
}

# request_body writes a request, or for a method that takes a stream, a line for each.
request_body <- function(method, request) {
  as_json <- \(x) if (length(x) == 0) "{}" else jsonlite::toJSON(exact(x), auto_unbox = TRUE)
  if (method != "RestoreStudy") return(as_json(request))
  paste(vapply(request, as_json, ""), collapse = "\n")
}

# read_reply returns a reply or an error's fields, or for a method that gives a stream, its replies.
read_reply <- function(method, response) {
  if (method != "ArchiveStudy") return(httr2::resp_body_json(response))
  lines <- strsplit(httr2::resp_body_string(response, "UTF-8"), "\n", fixed = TRUE)[[1]]
  lines <- lapply(lines, jsonlite::parse_json)
  last <- lines[[length(lines)]]
  if (is.null(last[["result"]])) last[["error"]] %||% last else lapply(lines, `[[`, "result")
}
