# A cell is one set of values in R, and two in a message: its numbers and its labels.

# cell_of returns a message's cell in the study's order, with those parameters that it has.
cell_of <- function(message, study) {
  values <- c(message[["parameters"]], message[["labels"]])
  values[intersect(study$parameters, names(values))]
}

values_text <- function(values) {
  paste(names(values), "=", vapply(values, format, "", digits = 15, scientific = 8), collapse = ", ")
}

cell_text <- function(message, study) values_text(cell_of(message, study))

# cell_fields returns the fields of a message that name its cell.
cell_fields <- function(message) {
  filled(list(parameters = message[["parameters"]], labels = message[["labels"]]))
}

# filled drops the empty fields, which jsonlite would write as arrays.
filled <- function(fields) fields[lengths(fields) > 0]

# as_points reads some columns as cells. labels has those of each labelled parameter, by its name.
as_points <- function(frame, parameters, labels) {
  conditional <- attr(labels, "conditional")
  parameters <- setdiff(parameters, setdiff(conditional, names(frame)))
  absent <- setdiff(parameters, names(frame))
  if (length(absent) > 0) refuse("there is no column for the parameter '", absent[1], "'")
  labelled <- parameters %in% names(labels)
  columns <- lapply(`names<-`(parameters, parameters), function(name) {
    known <- labels[[name]]
    values <- frame[[name]]
    has <- !name %in% conditional | !(is.na(values) | values %in% setdiff(c("", "NA"), known))
    read <- if (is.null(known)) as_levels(values[has], name) else as_labels(values[has], name, known)
    `[<-`(vector("list", length(values)), has, as.list(read))
  })
  lapply(seq_along(columns[[1]]), function(i) {
    values <- lapply(columns, `[[`, i)
    filled(list(parameters = filled(values[!labelled]), labels = filled(values[labelled])))
  })
}

# as_levels drops the dust that seq leaves, as in 0.30000000000000004.
as_levels <- function(values, name) {
  values <- finite_numbers(values, name)
  short <- as.numeric(sprintf("%.12g", values))
  ifelse(abs(short - values) <= 1e-14 * abs(values), short, values)
}

# are_labels tells labels from numbers, which may be written as text too.
are_labels <- function(values) {
  (is.character(values) || is.factor(values)) && !all(is.finite(as_numbers(values)) | is.na(values))
}

# as_labels returns text, even where read.csv has made a value of a label such as "T" or "01".
as_labels <- function(values, name, known = character()) {
  is_text <- is.character(values) || is.factor(values)
  meanings <- if (is.logical(values)) as.logical(known) else as_numbers(known)
  vapply(seq_along(values), function(i) {
    value <- values[[i]]
    text <- if (is_text) as.character(value) else known[which(meanings == value)]
    if (length(text) != 1 || is.na(text)) {
      refuse(value_name(values, i, name), " is ", format(value), ", not the text of a label")
    }
    text
  }, "")
}
