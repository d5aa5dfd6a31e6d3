# Reads a row for each dyad (drawn, balls, weight) from standard input. Prints the log-probability of the
# graph, the seconds that it takes to compute, and the seconds that one sample takes.
library(BiasedUrn)
urn <- read.csv(file("stdin"))
n <- sum(urn$drawn)
seconds_per_call <- function(work) {
  started <- proc.time()[["elapsed"]]
  calls <- 0
  while (proc.time()[["elapsed"]] - started < 0.5) {
    work()
    calls <- calls + 1
  }
  (proc.time()[["elapsed"]] - started) / calls
}
probability <- function() dMWNCHypergeo(urn$drawn, urn$balls, n, urn$weight, precision = 1e-12)
draw <- function() rMWNCHypergeo(1, urn$balls, n, urn$weight)
cat(format(c(log(probability()), seconds_per_call(probability), seconds_per_call(draw)), digits = 16))
