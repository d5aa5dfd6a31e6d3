# Writes the from_r.* files beside it: Rscript from_r.R
suppressMessages({library(igraph); library(Matrix)})
who <- c("Ada", "Bo", "Cy", "Zoë")
edges <- data.frame(from = who[c(1, 1, 2, 3)], to = who[c(2, 3, 3, 4)], weight = c(2L, 1L, 3L, 1L))
graph <- graph_from_data_frame(edges, directed = FALSE)
graph$layout <- function(g) matrix(0, vcount(g), 2)
dense <- as.matrix(as_adjacency_matrix(graph, attr = "weight"))
sparse <- Matrix(dense, sparse = TRUE)
general <- as(sparse, "generalMatrix")
factors <- transform(edges, from = factor(from), to = factor(to))
square <- as.data.frame(dense)
visits <- matrix(c(2L, 0L, 1L, 3L, 0L, 1L), 2, dimnames = list(c("bee", "fly"), c("rose", "ivy", "yew")))
save(graph, dense, sparse, general, edges, factors, square, visits, file = "from_r.several.RData", compress = "xz")
upper <- dense * upper.tri(dense)
classes <- list(
  dsy = Matrix(dense, sparse = FALSE), dge = as(Matrix(dense, sparse = FALSE), "generalMatrix"),
  dsp = pack(Matrix(dense, sparse = FALSE)), dtr = Matrix(upper, sparse = FALSE),
  dtp = pack(Matrix(t(upper), sparse = FALSE)), dgR = as(general, "RsparseMatrix")
)
saveRDS(classes, "from_r.classes.rds")
saveRDS(dense, "from_r.matrix.rds")
saveRDS(edges, "from_r.frame.rds", compress = FALSE)
graph$layout <- compiler::cmpfun(function(g) layout_in_circle(g))
saveRDS(graph, "from_r.layout.rds", compress = "bzip2")
