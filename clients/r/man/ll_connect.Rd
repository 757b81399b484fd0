\name{ll_connect}
\alias{ll_connect}
\alias{ll_close}
\alias{ll_call}
\title{Connect to a Server, or Start a Private One}
\description{
\code{ll_connect} returns a client. Without an address it starts the \command{leadline} program from
\env{PATH} as a private server, which other users cannot reach and which ends with the R session.
\code{ll_close} stops that server sooner, for every client of its file, so that other programs can
write to the file. \code{ll_call} calls any method of the service.
}
\usage{
ll_connect(server = NULL, db = NULL, token = Sys.getenv("LEADLINE_TOKEN"),
           ca_file = Sys.getenv("LEADLINE_CA_FILE"), timeout = 600,
           retry_seconds = 3600)

ll_close(client)

ll_call(client, method, ...)
}
\arguments{
\item{server}{\code{"host:port"}, \code{"http://host:port"} or \code{"https://host:port"}; replicas
are separated by commas. By default \env{LEADLINE_SERVER}, unless \code{db} is given.}
\item{db}{The private server's database: a file (by default \file{leadline.db}), a PostgreSQL URL,
or \code{":memory:"}.}
\item{token}{The server's token.}
\item{ca_file}{The authority that signed the server's certificate, if it is not a public one.}
\item{timeout}{The deadline of each try of a call, in seconds.}
\item{retry_seconds}{How long a call waits out an outage. A server that has never answered gets at
most 10 seconds.}
\item{client}{A client, or a study. With a study, \code{ll_call} fills in the field \code{study}.}
\item{method}{A method of \code{leadline.v1.StudyService}, such as \code{"GetTradeOffs"}.}
\item{...}{The fields of the request. Wrap a repeated field in \code{I()}, so that one value is
still a list.}
}
\value{
\code{ll_connect} returns a client, and \code{ll_call} the reply as nested lists.
}
\section{Errors}{
Every error has the class \code{leadline_error}, and most have one of
\code{leadline_invalid_argument}, \code{leadline_not_found}, \code{leadline_already_exists},
\code{leadline_authentication}, \code{leadline_unavailable} and \code{leadline_simulation}.
}
\examples{
if (nzchar(Sys.which("leadline"))) {
  client <- ll_connect(db = ":memory:")
  ll_call(client, "ListStudies")
  ll_close(client)
}
}
