\name{ll_archive}
\alias{ll_archive}
\alias{ll_restore}
\title{Archive and Restore a Study}
\description{
\code{ll_archive} writes a whole study as one zip file: the study file, every run and series as CSV,
the seeds, the controls and the report. \code{ll_restore} puts such a file into any database. It
refuses a file that is damaged, and a name that is taken.
}
\usage{
ll_archive(study, file)

ll_restore(file, name = NULL, client = ll_connect())
}
\arguments{
\item{study}{From \code{\link{ll_create}} or \code{\link{ll_study}}.}
\item{file}{The zip file.}
\item{name}{A name for the restored study. By default it keeps its own.}
\item{client}{From \code{\link{ll_connect}}.}
}
\value{
\code{ll_archive} returns \code{file}, invisibly. \code{ll_restore} returns the study.
}
\examples{
if (nzchar(Sys.which("leadline"))) {
  study <- ll_create("toy", list(f = ll_range(0, 1, 0.05)), maximize = "catch",
                     client = ll_connect(db = ":memory:"))
  ll_tell(study, data.frame(f = c(0.1, 0.4, 0.8), catch = c(0.09, 0.24, 0.16)))
  file <- ll_archive(study, tempfile(fileext = ".zip"))
  ll_result(ll_restore(file, client = ll_connect(db = ":memory:")))
}
}
