\name{ll_result}
\alias{ll_result}
\alias{ll_observations}
\alias{ll_series}
\alias{ll_predict}
\alias{ll_report}
\title{Read a Study}
\description{
The answer so far, the runs behind it, the emulators' beliefs, and the report.
}
\usage{
ll_result(study)

ll_observations(study)

ll_series(study, cell = NULL)

ll_predict(study, points = NULL)

ll_report(study, file)
}
\arguments{
\item{study}{From \code{\link{ll_create}} or \code{\link{ll_study}}.}
\item{cell}{The cells whose series are wanted, such as \code{result$best}: a data frame or a list with
some of the parameters. By default all.}
\item{points}{A data frame with a column for each parameter. By default the whole grid.}
\item{file}{Where to write the report, as one HTML page.}
}
\value{
\code{ll_result} returns a list that prints as its \code{summary}, answers, models and warnings:
\item{state}{\code{"searching"}, \code{"waiting"}, \code{"converged"}, \code{"infeasible"},
\code{"budget_spent"} or, if failed runs hide the answer, \code{"not_known"}.}
\item{certainty, progress}{How sure the answer is, and how far the search has come, in words.}
\item{last_error, retry_command, unexplored_count, leased_count}{The latest error of the simulator, the
command that lets the search try failed cells again, the cells left out because others failed, and
the runs under way.}
\item{best}{The best safe cell that was simulated, as a data frame of one row, or \code{NULL}. With
statistics it also has the 95\% Monte Carlo interval of each (\code{METRIC_lower}, \code{METRIC_upper}),
its value in any fresh futures (\code{METRIC_fresh}), the \code{confidence} that the cell is safe in
endless futures, and the \code{iterations} that it has.}
\item{warnings}{What to know before trusting the answer: a data frame of \code{code} and \code{message}.}
\item{answers}{With \code{for_each} or \code{trade_off}, a row for each variant and \code{limit}:
its best cell or \code{NA}, \code{state} and \code{chance_of_better}.}
\item{other_side, other_sides}{If no cell can meet a target, \code{best} is the nearest, and
\code{other_side} is the cell on the other side of the target. \code{other_sides} has those of the answers.}
\item{models, binding_model}{With \code{across}, the best rule (or else the nearest) under each
model, and the model that leaves it the least room.}
\item{leaders, blocking_models}{With \code{across}, the leading rules, safe or not, and while none
is safe the models that stand in the way.}
\item{cost, elapsed, short_count}{The computing spent and the time waited, both in full runs, and
how many runs were short.}
\item{reference, against_reference, less_reference}{With a \code{reference}: what it gave, how the best
compares with it in words, and each metric of the best less that of the reference.}
\item{nearest}{While no cell is safe, the one that comes closest.}
\item{runners_up, predicted_best, failed_cells}{Data frames.}
\item{chance_of_better}{The probability that a better safe cell remains.}
\item{likely_gain}{If one does, how much better it is likely to be, in the units of the objective.}
\item{assumptions}{What that probability takes for granted, a sentence each.}
\item{tie_count}{How many other safe cells have the very objective of the best.}
\item{limits}{The constraints in force, as \code{metric}, \code{min} and \code{max}. An exact target
is widened by its tolerance.}
\item{observation_count, plausible_count, failed_count, pending_count, round_count, cell_count}{The
counts of the search.}

\code{ll_observations} returns a data frame with a row for each run.

\code{ll_series} returns, for a study with statistics, a data frame with a row for each cell, future
and year: the parameters, \code{iter}, \code{year}, and a column for each series. A series without
years is repeated in every year, and named in the column \code{without_years}.

\code{ll_predict} returns a data frame with each metric's median and 95\% interval
(\code{METRIC_median}, \code{METRIC_lower}, \code{METRIC_upper}), \code{chance_of_safe},
\code{chance_of_better}, \code{plausible}, \code{score}, \code{simulated} and, for cells
at or around which runs fail, \code{unexplored}.
}
\examples{
if (nzchar(Sys.which("leadline"))) {
  study <- ll_create("toy", list(f = ll_range(0, 1, 0.05)), maximize = "catch",
                     client = ll_connect(db = ":memory:"))
  ll_tell(study, data.frame(f = c(0.1, 0.4, 0.8), catch = c(0.09, 0.24, 0.16)))
  print(ll_result(study))
  ll_predict(study, data.frame(f = 0.5))
}
}
