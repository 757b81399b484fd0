\name{ll_ask}
\alias{ll_ask}
\alias{ll_tell}
\alias{ll_release}
\title{Ask for Cells and Tell Their Results}
\description{
\code{ll_ask} leases cells to simulate, \code{ll_tell} stores results (all or none), and
\code{ll_release} gives back cells whose runs were interrupted. The three may be called from
different R sessions.
}
\usage{
ll_ask(study, count = NULL, lease_seconds = NULL)

ll_tell(study, results, off_grid = FALSE, replicates = FALSE, cell = NULL)

ll_release(study, candidates, reason = "")
}
\arguments{
\item{study}{From \code{\link{ll_create}} or \code{\link{ll_study}}.}
\item{count}{The most cells to return, by default the study's batch size.}
\item{lease_seconds}{How long until a cell without a result is handed out again, by default a week.}
\item{results}{A data frame with a row for each run, and a column for each parameter and metric.
Optional columns are \code{candidate_id}, \code{METRIC_se} for standard errors, \code{iterations}
for short runs, and \code{failure} for the reason why the model itself failed. A row with a
\code{candidate_id} settles that candidate, even if its cell was rounded or edited. Earlier runs
need none, and are skipped if they are already on record. A row that disagrees with another run of
its cell makes that metric noisy.

In a study with statistics, the data frame has a row for each future and year: the parameters or
\code{candidate_id}, \code{iter}, \code{year}, and a column for each series.}
\item{cell}{In a study with statistics, one row of \code{ll_ask} or a named list of parameters.
\code{results} may then be anything that a simulator of \code{\link{ll_optimize}} returns.}
\item{off_grid}{Whether to keep runs outside a range or between its steps. They inform the
emulators, and are never the answer.}
\item{replicates}{Whether each row is a run of its own, even if it equals another.}
\item{candidates}{Rows from \code{ll_ask}.}
\item{reason}{Why, for the record.}
}
\value{
\code{ll_ask} returns a data frame with \code{candidate_id}, the parameters, \code{seed} and, in a
study with short runs, \code{iterations}. With statistics each row is a block of futures, which
starts at \code{first_iteration}. If it has no rows,
its attribute \code{state} says whether the search is \code{"waiting"} or finished. \code{ll_tell}
returns the ids of the new observations, invisibly.
}
\examples{
if (nzchar(Sys.which("leadline"))) {
  study <- ll_create("toy", list(f = ll_range(0, 1, 0.05)), maximize = "catch",
                     client = ll_connect(db = ":memory:"))
  ll_tell(study, transform(ll_ask(study), catch = f * (1 - f)))
}
}
