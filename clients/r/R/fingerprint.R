# What can be seen of a simulator, so that the server can tell when it has changed.

# The service's limit, less room for the part that holds the rest.
most_parts <- 99
# These bound the time that a large object takes.
most_depth <- 12
most_hashed_bytes <- 2^30

# The parts that each simulator had when its search began, by those that it had at the end.
parts_before <- new.env(parent = emptyenv())

# fingerprint returns a digest of the function, of its further arguments, and of each thing of the
# user's own that they refer to, by name.
fingerprint <- function(simulate, more) {
  parts <- current_parts(simulate, more)
  parts_before[[digest(parts)]] %||% parts
}

# What changes during a search, such as a count of calls, is the simulator's own doing. It does not
# make the simulator another one in the next search of this session.
excuse_changes <- function(simulate, more, parts) {
  parts_before[[digest(current_parts(simulate, more))]] <- parts
}

current_parts <- function(simulate, more) {
  walk <- list2env(list(parts = list(), seen = list()))
  add_part(walk, "the function", simulate, 0)
  if (length(more) > 0) add_part(walk, "its further arguments", more, 0)
  walk$parts
}

add_part <- function(walk, name, value, depth) {
  description <- describe(walk, value, depth)
  name <- substr(encodeString(name), 1, 128)
  if (length(walk$parts) >= most_parts && !name %in% names(walk$parts)) name <- "the rest"
  walk$parts[[name]] <- digest(list(walk$parts[[name]], description))
}

# describe returns plain data that is the same in every session for the same value.
describe <- function(walk, value, depth) {
  if (depth > most_depth) return(NULL)
  if (is.function(value) || is.environment(value)) {
    if (any(vapply(walk$seen, identical, TRUE, value))) return(NULL)
    walk$seen <- c(walk$seen, list(value))
  }
  each <- function(values) lapply(values, \(one) describe(walk, one, depth + 1))
  if (is.function(value)) return(describe_function(walk, value, depth))
  if (is.language(value)) return(code_text(value))
  content <- if (typeof(value) == "environment") {
    names <- if (is_own(value) && !identical(value, globalenv())) names(value) else character()
    each(lapply(sort(names, method = "radix"), look_up, value))
  } else if (is.list(value)) {
    each(unclass(value))
  } else if (is.character(value) && length(value) == 1) {
    c(list(value), lapply(with_sourced(value), file_digest))
  } else if (is.atomic(value)) {
    digest(`attributes<-`(value, NULL))
  }
  list(content, each(attributes(value))) # the slots of an S4 object are attributes
}

describe_function <- function(walk, fun, depth) {
  home <- environment(fun)
  if (is.primitive(fun)) return(code_text(fun))
  if (isNamespace(home)) return(list(code_text(fun), unname(getNamespaceVersion(home))))
  code <- c(as.list(formals(fun)), list(body(fun)))
  for (name in free_names(code, names(formals(fun)))) {
    value <- look_up(name, home)
    if (!is.null(value)) add_part(walk, name, value, depth + 1)
  }
  list(code_text(fun), lapply(with_sourced(texts_in(code)), file_digest))
}

# free_names returns the names that some code reads before it has assigned them.
free_names <- function(code, bound) {
  free <- character()
  visit <- function(code) {
    if (is.name(code)) free <<- union(free, setdiff(as.character(code), c(bound, "")))
    if (!is.call(code) && !is.list(code)) return()
    parts <- as.list(code)
    verb <- if (is.call(code) && is.name(parts[[1]])) as.character(parts[[1]]) else ""
    if (verb %in% c("<-", "=", "for") && is.name(parts[[2]])) {
      visit(parts[[3]])
      bound <<- c(bound, as.character(parts[[2]]))
      parts <- parts[-(1:3)]
    } else if (verb == "function") {
      free <<- union(free, free_names(parts[2:3], c(bound, names(parts[[2]]))))
      return()
    } else if (verb %in% c("$", "@")) {
      parts <- parts[2]
    }
    lapply(parts, visit)
  }
  visit(code)
  free
}

# look_up returns the value that a name has in the user's own environments, or NULL.
look_up <- function(name, where) {
  while (is_own(where)) {
    if (exists(name, where, inherits = FALSE)) {
      if (bindingIsActive(name, where)) return(NULL)
      return(tryCatch(get(name, where), error = \(error) NULL)) # an argument may be missing
    }
    if (identical(where, globalenv())) break
    where <- parent.env(where)
  }
  NULL
}

is_own <- function(where) {
  identical(where, globalenv()) || !nzchar(environmentName(where))
}

# code_text leaves out comments and layout, which change no result.
code_text <- function(code) deparse(code, control = c("keepInteger", "digits17", "niceNames"))

# texts_in returns the strings in some code, any of which may name a file.
texts_in <- function(code) {
  if (is.character(code)) return(code)
  if (!is.call(code) && !is.list(code)) return(NULL)
  texts <- unlist(lapply(as.list(code), texts_in), use.names = FALSE)
  verb <- if (is.call(code)) sub(".*::", "", deparse(code[[1]])[1]) else ""
  c(texts, switch(verb, file.path = , here = paste(texts, collapse = "/"),
                  list.files = , dir = list.files(c(texts, ".")[1], "[.][Rr]$", full.names = TRUE)))
}

# with_sourced adds the scripts that some files may source, and those that they may in turn.
with_sourced <- function(paths, done = character()) {
  script <- setdiff(grep("[.][Rr]$", paths, value = TRUE, useBytes = TRUE), done)[1]
  if (is.na(script)) return(paths)
  code <- tryCatch(suppressWarnings(parse(script)), error = \(error) NULL)
  named <- if (any(c("source", "sys.source") %in% all.names(code))) texts_in(as.list(code))
  named <- grep("[.][Rr]$", c(named, file.path(dirname(script), named)), value = TRUE)
  with_sourced(c(paths, setdiff(normalizePath(named[file.exists(named)]), paths)), c(done, script))
}

file_digest <- function(path) {
  info <- tryCatch(suppressWarnings(file.info(path, extra_cols = FALSE)), error = \(error) NULL)
  if (!isFALSE(info$isdir) || info$size == 0) return(NULL)
  if (info$size > most_hashed_bytes) return(c(info$size, as.numeric(info$mtime)))
  unname(suppressWarnings(tools::md5sum(path)))
}

# The header that digest skips holds R's version.
digest <- function(value) {
  paste(openssl::md5(serialize(value, NULL, version = 2)[-(1:14)]), collapse = "")
}
