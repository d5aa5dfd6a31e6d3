# Enough reruns to judge every published number that differs, more folds and seeds for the prediction,
# and spinglass on the repeats of Table 2:
#     make ARGS="--configfile config.thorough.yaml"
paper:
  seeds:
    spinglass: 100
  seeds_by_dataset:
    three_blocks:
      spinglass: 40

redraws:
  graphs: 2000

prediction:
  folds: 10
  repeats: 5

studies:
  three_blocks_repeated:
    algorithms: [fast_greedy, infomap, label_prop, spinglass, louvain]
