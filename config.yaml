# Edit this file, or put only your changes in another and run: make ARGS="--configfile my.yaml"
# Every key is described in docs/config.md.

# The paper's experiments on other graphs; see docs/studies.md. Set a study to null to leave it out.
studies:
  corpus:
    networks: workflow/studies/corpus.csv
  three_blocks_repeated:
    synthetic:
      block_sizes: [250, 125, 125]
      block_weights: [[1, 0.8, 0.1], [0.8, 1, 0.1], [0.1, 0.1, 3]]
      edges: 40000
      graphs: 20
    algorithms: [fast_greedy, infomap, label_prop, louvain]

# A page for each of your own networks; see docs/own-network.md and examples in docs/example/.
datasets: {}

require_data: false
download:
  timeout_seconds: 30
  attempts: 3

first_seed: 0
figure_seed: 0

paper:
  seeds:
    infomap: 20
    label_prop: 1000
    spinglass: 10
    louvain: 100
    bccm: 1
  seeds_by_dataset:
    three_blocks:
      spinglass: 1

synthetic:
  vertices: 500
  edges: 40000
  seeds:
    no_blocks_random: 123
    no_blocks_by_activity: 123
    two_blocks: 123
    three_blocks: 124
  random_assignments: 1000
  assignment_seed: 123

redraws:
  graphs: 200
  seed: 0

burstiness:
  coin_flips: 20
  check_samples: 39
  seed: 0

prediction:
  folds: 5
  repeats: 1
  seed: 0

consistency:
  vertices: 60
  edges: [1000, 10000, 100000, 1000000, 10000000]
  repeats: 30
  seed: 0

recovery:
  vertices: 120
  edges: 1800
  blocks: 4
  mixing: [0.4, 0.5, 0.6, 0.7, 0.8, 1.0]
  repeats: 3
  many_blocks: 50
  spinglass_repeats: 1
  seed: 0
