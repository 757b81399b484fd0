\name{ll_optimize}
\alias{ll_optimize}
\title{Run a Study to Its End}
\description{
Simulates round after round until the search is finished. Each result is stored as soon as its run
ends. After an interrupt, calling it again goes on where it stopped. Many R sessions may work on one
study of a shared server.
}
\usage{
ll_optimize(study, simulate, jobs = 1, progress = TRUE, ...,
            check = FALSE, keep_results = FALSE)
}
\arguments{
\item{study}{From \code{\link{ll_create}} or \code{\link{ll_study}}.}
\item{simulate}{A function with an argument for each parameter, and for its random numbers an argument
\code{seed} without a default. A label arrives as text. In a study with short runs it also needs an
argument \code{iterations}, the number of futures to run. It returns the metrics as a named
vector, a list or a data frame of one row, with standard errors as \code{METRIC_se}. Without
constraints, the objective alone will do.

In a study with statistics it runs one block of futures, and gets those of \code{seed},
\code{iterations}, \code{first_iteration} and \code{last_iteration} that it takes. It returns its
series as a named list of matrices (a row for each future, and the years as column names), as
FLQuants, or as a data frame with the columns \code{iter} and \code{year}.}
\item{jobs}{The most runs at a time, each in a fork (not on Windows). A round has the study's batch
size.}
\item{progress}{Whether to give a message after each round.}
\item{\dots}{Further arguments of \code{simulate}, the same for every cell. R takes a name such as
\code{s} or \code{p} for \code{study}, \code{simulate} or \code{progress}, unless those are named in full.}
\item{check}{Whether to run stored cells again as controls, as happens anyway when the function
or what it refers to has changed. A control that disagrees is an error of class
\code{leadline_simulator_changed}.}
\item{keep_results}{Whether to go on with the stored results even then.}
}
\details{
An error, or \code{NA} in a needed metric, sets the cell aside, and a simulator that is broken
everywhere stops the loop with an error of class \code{leadline_simulation}. The manual's page
\dQuote{Making a simulator ready} has the rules.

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
