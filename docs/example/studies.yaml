studies:
  mine:
    networks: docs/example/networks.csv
  four_blocks:
    synthetic:
      block_sizes: [40, 20, 20, 20]
      block_weights: [[1, 0.1, 0.1, 0.1], [0.1, 3, 0.1, 0.1], [0.1, 0.1, 1, 0.5], [0.1, 0.1, 0.5, 1]]
      edges: 2000
      graphs: 5
    algorithms: [fast_greedy, infomap, louvain, leiden]
    seeds: 3
  corpus: null
  three_blocks_repeated: null
