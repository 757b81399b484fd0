\name{ll_create}
\alias{ll_create}
\alias{ll_study}
\alias{ll_update}
\alias{ll_range}
\title{Create, Open or Change a Study}
\description{
\code{ll_create} creates a study, or opens it if it exists with the same settings, so a script that
is run again resumes. \code{ll_study} opens a study that exists. \code{ll_update} changes the
settings that it names and keeps every run; a finished study may then reopen.
}
\usage{
ll_create(name, parameters, maximize = NULL, minimize = NULL,
          constraints = character(), batch_size = NULL, budget = NULL,
          seed = NULL, strategy = list(), metrics = list(),
          max_attempts = NULL, description = NULL, client = ll_connect(),
          file = NULL)

ll_study(name, client = ll_connect())

ll_update(study, ...)

ll_range(min, max, step = NULL, unit = NULL)
}
\arguments{
\item{name}{The study's name on its server, or without \code{parameters} the path of a study file.}
\item{parameters}{A named list with an \code{ll_range} or a vector of levels for each parameter, or
a data frame with a row for each allowed cell.}
\item{maximize, minimize}{The objective's metric. Give one of the two.}
\item{constraints}{The limits of a safe cell, such as \code{"risk <= 0.05"} or
\code{"0.2 <= depletion <= 0.4"}. The limit itself passes.}
\item{batch_size}{The simulations of a round, by default 8.}
\item{budget}{The most simulations to spend, by default no limit.}
\item{seed}{The same seed and results give the same suggestions.}
\item{strategy}{Other settings of a study file's strategy, such as \code{list(preset = "classic")}.}
\item{metrics}{Units and noise, such as \code{list(list(name = "catch", noisy = TRUE))}.}
\item{max_attempts}{How often an interrupted cell is tried, by default 3.}
\item{description}{Free text for the report.}
\item{client}{From \code{\link{ll_connect}}.}
\item{file}{A study file, for a study with another \code{name}. Other arguments override a file.}
\item{study}{The study to change.}
\item{\dots}{Arguments of \code{ll_create}, other than \code{name} and \code{client}.}
\item{min, max}{The ends of the range, both included.}
\item{step}{The distance between levels. Without it the parameter is continuous.}
\item{unit}{A label for axes and tables.}
}
\value{
A study, for \code{\link{ll_optimize}}, \code{\link{ll_ask}} and \code{\link{ll_result}}.
}
\examples{
if (nzchar(Sys.which("leadline"))) {
  ll_create("cod", list(Ftarget = ll_range(0.1, 0.5, 0.01), Btrigger = c(110e3, 150e3)),
            maximize = "catch", constraints = "risk <= 0.05",
            client = ll_connect(db = ":memory:"))
}
}
