# docs/config.md is made from this file by `make docs`. workflow/reproduction/config/schema.py fills in the x- keys.
$schema: https://json-schema.org/draft/2020-12/schema
type: object
additionalProperties: false
required: [require_data, download, first_seed, figure_seed, paper, synthetic, consistency, recovery]
$defs:
  seed: &seed {type: integer, minimum: 0, maximum: 2147483647}
  positive: &positive {type: integer, minimum: 1}
  column: &column {type: [string, integer]}
  seed_counts: &seed_counts
    type: object
    propertyNames: {x-choices: RANDOM_DETECTORS}
    additionalProperties: {type: integer, minimum: 1, maximum: 1000000}
properties:
  datasets:
    description: Your own networks, by name.
    type: [object, "null"]
    propertyNames: {type: string, minLength: 1}
    additionalProperties:
      type: object
      additionalProperties: false
      dependentRequired: {url: [sha256]}
      x-options: ReadOptions
      properties:
        path: {type: string, description: "The graph's file, relative to the folder in which the workflow runs. Give this or `url`."}
        url: {type: string, pattern: "^https?://", description: Where to download the file.}
        sha256: {type: string, pattern: "^[0-9a-fA-F]{64}$", description: "The file's checksum. Required with `url`."}
        partitions: &partitions
          description: "Your own partitions, by name. Each is the path of a label file, or has the keys below."
          type: object
          propertyNames: {type: string, minLength: 1}
          additionalProperties:
            type: [string, object]
            additionalProperties: false
            properties:
              path: {type: string, description: "A label file. Give this or `attribute`."}
              attribute: {type: string, description: "A vertex attribute, from the graph's file or from `vertices`; or several crossed, as in `site+team`."}
              column: {<<: *column, description: The label file's column of blocks.}
              vertex_column: {<<: *column, description: The label file's column of vertex names.}
              encoding: {type: string, description: The label file's code page.}
              format: {x-choices: LABEL_FORMATS, description: "Names and blocks, a block a line, or a label a line. By default found from the content."}
              sheet: {type: string, description: The label file's sheet.}
        missing: &missing {x-choices: MISSING_VALUES, description: "What becomes of vertices that lack a label or a value: an error by default, dropped from the whole analysis, or a block."}
        covariates:
          description: "Terms such as `same:site`, `difference:age`, `column:treaty`, `log:km`, `network:FILE` or `reciprocity`, as a list or by name."
          type: [array, object]
          items: {type: string}
          additionalProperties: {type: string}
        regression:
          type: object
          additionalProperties: false
          properties:
            partition: {type: string, description: "The one of `partitions` whose blocks are fitted beside the covariates; none by default."}
            degrees: {x-choices: DEGREES, description: "`observed` by default, or `fitted`; `sender` and `receiver` need `regular`."}
        algorithms: &algorithms
          description: "Which to run; by default all. `bccm` is the model's own search."
          type: array
          uniqueItems: true
          items: {x-choices: DETECTORS}
        seeds: &seeds
          <<: *seed_counts
          type: [integer, object]
          minimum: 1
          maximum: 1000000
          description: How many seeds to run, for all random algorithms or by algorithm; 1 by default. Tables show the first.
        time_limit: &time_limit
          type: [number, object]
          exclusiveMinimum: 0
          propertyNames: {x-choices: ALGORITHMS}
          additionalProperties: {type: number, exclusiveMinimum: 0}
          description: "The seconds that one run of igraph's algorithms may take, for all or by algorithm: 60 for `label_prop` and 600 for the others by default, and `.inf` for no limit."
        blocks: {x-choices: STRUCTURES, description: "Which dyads share a propensity; `symmetric` by default."}
        family: {x-choices: LEADING_FAMILIES, description: "Both urns are scored; this one orders the table, is drawn, and is searched by evidence. `auto`, the default, takes Pólya's if the counts are overdispersed."}
        criterion: {x-choices: CRITERIA, description: "What the model's own search goes by; `evidence` by default."}
        folds: {type: integer, minimum: 2, description: "The folds of the page's cross-validation; 5 by default."}
        top: {<<: *positive, description: "How many missing ties the page lists; 10 by default."}
        pairs: {type: string, description: "A table of source and target. The page then lists the likeliest missing ties among these."}
  studies:
    description: The paper's experiments on other graphs, by name. A study that is null is left out.
    type: [object, "null"]
    propertyNames: {type: string, minLength: 1}
    additionalProperties:
      type: [object, "null"]
      additionalProperties: false
      x-undescribed-options: ReadOptions
      properties:
        networks: {type: string, description: "A [sample sheet](studies.md#the-sample-sheet), or a pattern such as `data/*.graphml`. Beside it, each key of `datasets.NAME` from `directed` on is the default of all rows."}
        synthetic:
          type: object
          additionalProperties: false
          required: [block_sizes, block_weights, edges]
          properties:
            block_sizes: {type: array, minItems: 1, items: {<<: *positive, maximum: 100000000}, description: "The vertices of each block. Give `synthetic` in place of `networks`."}
            block_weights: {type: array, items: {type: array, items: {type: number, minimum: 0, maximum: 1.0e+100}}, description: "A row for each block, with the weight from it to each block."}
            edges: {<<: *positive, maximum: 1000000000, description: The edges of each graph.}
            activities: {enum: [exponential, constant, power_law], description: "The law of the vertices' activities; `exponential` by default."}
            exponent: {type: number, exclusiveMinimum: 1, maximum: 1000, description: "That of `power_law`; 1.8 by default."}
            graphs: {<<: *positive, maximum: 100000, description: "How many graphs to draw; 1 by default. More of them leave the first as they are."}
            seed: {<<: *seed, description: "The seed of the graphs; 0 by default."}
        algorithms: {<<: *algorithms, minItems: 1, description: "Which to run; by default the paper's five."}
        seeds: *seeds
        time_limit: *time_limit
        convention: {x-choices: CONVENTIONS, description: "How partitions are scored; `paper` by default."}
        missing: *missing
        partitions: {<<: *partitions, description: "Your own partitions of every network, as for a data set."}
  require_data: {type: boolean, description: Make a data set that cannot be downloaded an error.}
  download:
    type: object
    additionalProperties: false
    required: [timeout_seconds, attempts]
    properties:
      timeout_seconds: {type: number, exclusiveMinimum: 0, description: How long a server may stay silent.}
      attempts: {<<: *positive, description: How often to try each file.}
  first_seed: {<<: *seed, description: "The seed that the tables show; further seeds count up from it. Seed 0 of Louvain takes the vertices in order, as in the paper."}
  figure_seed: {<<: *seed, description: The seed of the ring examples and of all layouts.}
  paper:
    type: object
    additionalProperties: false
    required: [seeds]
    properties:
      seeds: {<<: *seed_counts, description: How many seeds each random algorithm gets on the paper's graphs.}
      seeds_by_dataset:
        description: "Exceptions to `paper.seeds`, by data set."
        type: object
        propertyNames: {x-choices: PAPER_GRAPHS}
        additionalProperties: *seed_counts
  synthetic:
    type: object
    additionalProperties: false
    required: [vertices, edges, seeds, random_assignments, assignment_seed]
    properties:
      vertices: {type: integer, minimum: 12, maximum: 3000, description: "The size of the four synthetic graphs. With another size or seed than the paper's, a graph's claims are `not_checked`."}
      edges: {type: integer, minimum: 200, maximum: 100000000, description: "Their edges, at least 4 for each vertex."}
      seeds:
        description: The seed of R's random stream for each graph.
        type: object
        required: &graphs [no_blocks_random, no_blocks_by_activity, two_blocks, three_blocks]
        propertyNames: {enum: *graphs}
        additionalProperties: *seed
      random_assignments: {<<: *positive, description: "How many shuffles of the labels of `two_blocks` to score."}
      assignment_seed: {<<: *seed, description: The seed of those shuffles.}
  redraws:
    type: object
    additionalProperties: false
    properties:
      graphs: {<<: *positive, description: "How often the edges of `two_blocks` are drawn anew, to judge its published AICs."}
      seed: {<<: *seed, description: The seed of those draws.}
  burstiness:
    type: object
    additionalProperties: false
    properties:
      coin_flips: {<<: *positive, description: How many random labellings of each network to test.}
      check_samples: {<<: *positive, description: The samples of each model check.}
      seed: {<<: *seed, description: The seed of both.}
  prediction:
    type: object
    additionalProperties: false
    properties:
      folds: {type: integer, minimum: 2, maximum: 50, description: The folds in which the five networks are cross-validated.}
      repeats: {<<: *positive, description: How many seeds deal the pairs into folds and run the algorithms.}
      seed: {<<: *seed, description: The first of those seeds.}
  consistency:
    type: object
    additionalProperties: false
    required: [vertices, edges, repeats, seed]
    properties:
      vertices: {type: integer, minimum: 6, maximum: 5000, description: The size of the graphs in the consistency experiment.}
      edges: {type: array, minItems: 1, items: {type: integer, minimum: 500, maximum: 1000000000000}, description: The numbers of edges to try.}
      repeats: {<<: *positive, description: Graphs for each number of edges.}
      seed: {<<: *seed, description: The seed of those graphs.}
  recovery:
    type: object
    additionalProperties: false
    required: [vertices, edges, blocks, mixing, repeats, spinglass_repeats, seed]
    properties:
      vertices: {type: integer, minimum: 8, maximum: 1000000, description: The size of the graphs in the recovery experiment.}
      edges: {type: integer, minimum: 20, maximum: 100000000, description: Their edges.}
      blocks: {type: integer, minimum: 2, maximum: 1000, description: Their planted blocks.}
      mixing: {type: array, minItems: 1, items: {type: number, minimum: 0, maximum: 1}, description: The shares of edges placed without regard to the blocks.}
      repeats: {<<: *positive, description: Graphs for each share.}
      many_blocks: {type: integer, minimum: 2, maximum: 5000, description: "The blocks, of 12 vertices each, in the panel of many blocks."}
      spinglass_repeats: {type: integer, minimum: 0, description: "How many of those spinglass, the slow one, is run on, in the plain panel."}
      seed: {<<: *seed, description: The seed of the graphs and of the algorithms.}
