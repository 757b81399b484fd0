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
          file = NULL, conditions = NULL, for_each = NULL, across = NULL,
          trade_off = NULL, iterations = NULL, statistics = NULL, kobe = NULL,
          reference = NULL)

ll_study(name, client = ll_connect())

ll_update(study, ..., earlier = NULL)

ll_range(min, max, step = NULL, unit = NULL, integer = FALSE, scale = NULL,
         only_for = NULL)
}
\arguments{
\item{name}{The study's name on its server, or without \code{parameters} the path of a study file.}
\item{parameters}{A named list with an \code{ll_range}, a vector of levels or a vector of labels for
each parameter, or a data frame with a row for each allowed cell. Text that is all numbers gives
levels; a list with the keys of a study file, such as \code{list(labels = c("1", "2"))}, can say
otherwise.}
\item{maximize, minimize}{The objective's metric. Give one of the two, unless a constraint is a target.}
\item{constraints}{The limits of a safe cell, such as \code{"risk <= 0.05"} or
\code{"0.2 <= depletion <= 0.4"}. The limit itself passes. A target is written
\code{"green == 0.6 +- 0.01"}. A limit that must hold with some
probability is written \code{list(list(metric = "risk", max = 0.05, confidence = 0.95))}.}
\item{batch_size}{The simulations of a round, by default 8.}
\item{budget}{The most simulations to spend, or with \code{iterations} full runs' worth; by default no limit.}
\item{seed}{The same seed and results give the same suggestions.}
\item{strategy}{Other settings of a study file's strategy, such as \code{list(preset = "classic")}.}
\item{metrics}{Units and noise, such as \code{list(list(name = "catch", noisy = TRUE))}.}
\item{max_attempts}{How often an interrupted cell is tried, by default 3.}
\item{description}{Free text for the report.}
\item{client}{From \code{\link{ll_connect}}.}
\item{file}{A study file, for a study with another \code{name}. Other arguments override a file.}
\item{conditions}{Linear inequalities among parameters, such as \code{"Blim <= Btrigger"}.}
\item{for_each}{Names of parameters, for an answer for each combination of their values.}
\item{across}{The parameter whose values are operating models, for one rule that is safe under
each; or \code{list(parameter = "model", safe = "on_average", weights = c(base = 2, poor = 1))}.}
\item{trade_off}{For an answer under each of several limits:
\code{list(metric = "risk", limits = c(0.01, 0.05))}.}
\item{iterations}{The futures of a full run and of the shortest: \code{c(full = 1000, min = 50)}.
One number is \code{full}. With statistics, \code{block} is the futures of one run, and \code{fresh}
the further futures in which each answer is run at the end.}
\item{statistics}{The formula of each metric, such as
\code{c(catch = "median(catch[2029:2038])", risk = "max(mean(ssb < 107000, iter))")}, as text or as R
formulas. The simulator then returns series. \code{ll_update} changes the formulas that it names, and
\code{NA} takes one away.}
\item{kobe}{With statistics, the axes of a Kobe plot in the report, such as
\code{c(biomass = "ssb / bmsy", fishing = "f / 0.31")}.}
\item{reference}{A rule with which every answer is compared, such as the one in force:
\code{list(Ftarget = 0.31, rule = "hockey")}. It is run first, and may lie off the grid.}
\item{study}{The study to change.}
\item{earlier}{For each parameter that is added, the value that it had in the runs so far.}
\item{\dots}{Arguments of \code{ll_create}, other than \code{name} and \code{client}. An empty
list takes a setting away.}
\item{min, max}{The ends of the range, both included.}
\item{step}{The distance between levels. Without it the parameter is continuous.}
\item{unit}{A label for axes and tables.}
\item{integer}{Whether the simulator gets integers. The step is then 1 by default.}
\item{scale}{\code{"log"} for a range over several decades.}
\item{only_for}{The labels under which the parameter exists, such as \code{list(rule = "hockey")}. Under
the others the simulator gets \code{NA}. In a data frame of cells, \code{NA} under some labels says the same.}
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
