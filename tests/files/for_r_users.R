# Writes the for_r_users.* files beside it: Rscript for_r_users.R
suppressMessages({library(network); library(Matrix)})
who <- c("Zoë", "Ada", "Cy", "Bo")
started <- function(...) set.vertex.attribute(network.initialize(4, ...), "vertex.names", who)

arcs <- add.edges(started(directed = TRUE), c(1, 2, 3), c(2, 1, 4))
arcs %e% "weight" <- c(2, 1, 3)
arcs %e% "hours" <- c(5L, 6L, 7L)
arcs %v% "age" <- c(30, NA, 41.5, 28)
arcs %v% "type" <- c(0, 1, 0, 1)
repeated <- add.edges(started(directed = FALSE, multiple = TRUE, loops = TRUE), c(1, 1, 3), c(2, 2, 3))
may_loop <- add.edges(started(directed = FALSE, loops = TRUE), 1, 2)
deleted <- delete.edges(add.edges(started(directed = TRUE), c(1, 2, 3), c(2, 3, 4)), 2)
unsure <- add.edges(started(directed = TRUE), c(1, 2), c(2, 3))
unsure[3, 4] <- NA
sides <- add.edges(network.initialize(5, directed = FALSE, bipartite = 2), c(1, 4), c(3, 2))
network.vertex.names(sides) <- c("a", "b", "a", "c", "d")
hyper <- add.edge(started(hyper = TRUE), c(1, 2), c(3, 4))
save(arcs, repeated, may_loop, deleted, unsure, sides, hyper, file = "for_r_users.statnet.rda")

# Laid out as ghypernet's data are: counts with dimnames, label vectors, and a list of covariates.
square <- function(values) matrix(values, 4, 4, byrow = TRUE, dimnames = list(who, who))
contacts <- square(c(0, 5, 1, 0,  3, 0, 2, 1,  1, 1, 0, 6,  2, 1, 4, 0))
plain <- c(1, 1, 2, 2)
named <- setNames(c("2", "2", "1", "1"), rev(who))
levelled <- factor(plain, levels = c(2, 1))
tabled <- tapply(plain, who, max)
gap <- c(1L, NA, 2L, 2L)
people <- data.frame(age = c(28, 41.5, NA, 30), name = rev(who), class = rev(levelled))
by_rows <- data.frame(class = rev(plain), age = people$age, row.names = rev(who))
numbered <- data.frame(class = plain, rank = c(4, 3, 2, 1))
distance <- square(c(NA, 0.5, -1, 0,  2, NA, 0, 0,  0, 0, NA, 1.25,  0, 0, 0, NA))
predictors <- list(
  distance = distance, shuffled = distance[4:1, c(2, 1, 4, 3)], unnamed = unname(distance),
  sparse = Matrix(replace(distance, is.na(distance), 0), sparse = TRUE), frame = as.data.frame(distance),
  pairs = data.frame(from = who[c(1, 1, 2, 3)], to = who[c(2, 3, 1, 4)], km = c(0.5, -1, 2, 1.25))
)
tibble <- data.frame(who, contacts, row.names = NULL, check.names = FALSE)
visits <- matrix(c(2, 0, 1, 3, 0, 1), 2, dimnames = list(c("a", "b"), c("a", "c", "d")))
save(contacts, plain, named, levelled, tabled, gap, people, by_rows, numbered, predictors, tibble, visits,
     file = "for_r_users.school.rda")
saveRDS(plain, "for_r_users.labels.rds")

saveRDS(list(1:2e9), "for_r_users.long_sequence.rds")
saveRDS(lapply(1:100, function(k) 1:900000), "for_r_users.many_sequences.rds")
saveRDS(as.character(1:2e9), "for_r_users.long_text.rds")
saveRDS(matrix(0, 2e9, 0), "for_r_users.empty_matrix.rds")
