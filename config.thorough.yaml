# Enough reruns to judge every published number that differs, and more folds and seeds for the prediction:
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
