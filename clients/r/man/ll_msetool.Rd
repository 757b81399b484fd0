\name{ll_msetool}
\alias{ll_msetool}
\alias{ll_flr}
\title{Simulators from MSEtool and FLR}
\description{
These make a simulator for \code{\link{ll_optimize}}, in a study with \code{statistics}. It runs one
block of futures at a time, and every rule meets the same futures in the same block.
}
\usage{
ll_msetool(om, mp, by = "model")

ll_flr(project, objects, years = NULL)
}
\arguments{
\item{om}{An operating model of MSEtool's class \code{OM}, or a named list of them.}
\item{mp}{A management procedure: a function of \code{x}, \code{Data}, \code{reps} and the study's
parameters, which returns a \code{Rec}.}
\item{by}{With a list of operating models, the study's parameter whose labels are their names.}
\item{project}{A function of the \code{objects} and the study's parameters. It returns an
\code{FLStock}, or \code{FLQuants} of your own choice.}
\item{objects}{A named list of the FLR objects that hold the futures as iterations. \code{project} gets
each of them cut to the futures of one block.}
\item{years}{The years to keep. By default all are kept.}
}
\value{
A simulator. That of \code{ll_msetool} gives the series \code{SSB}, \code{B}, \code{Catch}, \code{FM},
\code{SB_SBMSY} and \code{F_FMSY}, for the years after \code{om@CurrentYr}. That of \code{ll_flr} gives
\code{ssb}, \code{catch}, \code{f} and \code{rec} of an \code{FLStock}.
}
\examples{
\dontrun{
ll_optimize(study, ll_msetool(MSEtool::testOM, my_procedure))
ll_optimize(study, ll_flr(my_projection, list(stock = stock, deviances = deviances)))
}
}
