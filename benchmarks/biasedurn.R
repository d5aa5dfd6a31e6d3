# Reads colours (drawn, balls, weight) from standard input. Prints the log-probability, and the seconds
# for one probability and for one sample; or nothing but BiasedUrn's error.
library(BiasedUrn)
urn <- read.csv(file("stdin"))
n <- sum(urn$drawn)
each <- function(work) {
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
cat(format(c(log(probability()), each(probability), each(draw)), digits = 16))
