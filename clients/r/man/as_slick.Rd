\name{as_slick}
\alias{as_slick}
\title{A Study's Answers for the Slick Viewer}
\description{
Turns a study with \code{statistics} into an object of the package Slick, which must be installed.
Its procedures are the study's answers and its reference. A study with one answer gives its best rule
and up to three runners-up that have all their futures.
}
\usage{
as_slick(study)
}
\arguments{
\item{study}{From \code{\link{ll_create}} or \code{\link{ll_study}}.}
}
\value{
A \code{Slick} object with time series, box plots of each series' mean over the years, a quilt and a
trade-off plot of the statistics, and a Kobe plot if the study has \code{kobe}.
}
\examples{
\dontrun{
saveRDS(as_slick(ll_study("cod")), "cod.slick")
}
}
