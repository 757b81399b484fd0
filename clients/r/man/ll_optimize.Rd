\name{ll_optimize}
\alias{ll_optimize}
\title{Run a Study to Its End}
\description{
Simulates round after round until the search is finished. Each result is stored as soon as its run
ends. After an interrupt, calling it again goes on where it stopped. Many R sessions may work on one
study of a shared server.
}
\usage{
ll_optimize(study, simulate, jobs = 1, progress = TRUE)
}
\arguments{
\item{study}{From \code{\link{ll_create}} or \code{\link{ll_study}}.}
\item{simulate}{A function with an argument for each parameter. It returns the metrics as a named
vector, a list or a data frame of one row, with standard errors as \code{METRIC_se}. Without
constraints, the objective alone will do.}
\item{jobs}{The most runs at a time, each in a fork (not on Windows). A round has the study's batch
size.}
\item{progress}{Whether to give a message after each round.}
}
\details{
An error, or \code{NA} in a needed metric, sets the cell aside once a later run has worked. If 8
cells fail in a row, or nothing else is left to run, a cell that worked before is run again. If that
fails too, or there is none, the simulator is taken to be broken: the loop stops with an error of
class \code{leadline_simulation}, and those cells are not set aside.

A fork that is killed, or an error of class \code{leadline_interrupted}, is run again.

Leases last \code{getOption("leadline.lease_seconds", 120)} seconds, and a second R process renews
them. Results that the server could not store are saved in the working directory as
\file{leadline-unreported-*.csv}.
}
\value{
As \code{\link{ll_result}}.
}
\examples{
if (nzchar(Sys.which("leadline"))) {
  study <- ll_create("toy", list(f = ll_range(0, 1, 0.05)), maximize = "catch",
                     constraints = "risk <= 0.05", client = ll_connect(db = ":memory:"))
  ll_optimize(study, function(f) c(catch = f * (1 - f), risk = f^3))$best
}
}
