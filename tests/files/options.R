# Writes options.RData beside it: Rscript options.R. It holds the graph of tests/io/test_options.py in R's forms.
suppressMessages({library(igraph); library(Matrix); library(network)})
who <- c("Ada", "Bo", "Cy", "Zoë")
forms <- function(weight, rows = 1:4) {
  frame <- data.frame(
    from = who[c(1, 2, 3, 3)], to = who[c(2, 1, 2, 4)], weight = weight, calls = c(5, 6, 7, 8),
    relation = c("lends", "visits", "lends", "visits")
  )[rows, ]
  rownames(frame) <- NULL
  dense <- matrix(0, 4, 4, dimnames = list(who, who))
  dense[cbind(frame$from, frame$to)] <- frame$weight
  list(
    frame = frame, text = as.matrix(frame), igraph = graph_from_data_frame(frame), statnet = as.network(frame),
    dense = dense, sparse = Matrix(dense, sparse = TRUE), square = as.data.frame(dense)
  )
}
plain <- forms(c(2, 3, 1, 4))
signed <- forms(c(2, -3, 1, -4))
one_way <- forms(c(2, 3, 1, 4), c(1, 4))
save(plain, signed, one_way, file = "options.RData", compress = "xz")
