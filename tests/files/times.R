# Makes times.RData: one log of four events, with R's classes of time. Run it in this folder.
when <- as.POSIXct(c("2024-03-02 23:30", "2024-03-03 00:30", "2024-03-09 23:30", "2024-03-10 00:30"), "Asia/Tokyo")
frame <- data.frame(from = c("a", "b", "c", "d"), to = c("b", "c", "d", "a"), when = when)
frame$day <- as.Date(format(when))
frame$text <- format(when)
graph <- igraph::graph_from_data_frame(frame)
igraph::edge_attr(graph) <- as.list(frame[c("when", "day", "text")])
save(frame, graph, file = "times.RData")
