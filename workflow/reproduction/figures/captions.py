"""The captions of the paper's figures, in its order."""

CAPTIONS = {
    "propensities": (
        "The chance that A links to B, C or D. On the left it follows their stubs alone. On the right, a propensity "
        "that is ten times higher inside a group makes D the likeliest, though it has a single stub."
    ),
    "block_matrix": "A propensity matrix with three blocks. All dyads of a rectangle share one ω.",
    "rings_degrees": (
        "Our own exact samples of five blocks in a ring, with ω = 1 inside a block and 0.1 towards the next, under "
        "three out-degree sequences. Sizes show out-degrees, and widths counts. Arrows between blocks are dark."
    ),
    "rings_blocks": (
        "Our own exact samples with the out-degrees of Figure 3(b), under three block matrices: the ring as strong as "
        "the blocks, a heavier first block, and two groups of blocks that are tied by ω = 0.8."
    ),
    "three_blocks": (
        "The graph with three planted blocks, numbered and coloured as in the paper. Both layouts "
        "are ours, and neither "
        "is told the blocks. Each title says how well a straight line parts the orange vertices from the purple ones: "
        "100% is fully, and chance gives a little over 50%."
    ),
    "USairports": (
        "The largest component of USairports under each algorithm's partition, from the lowest AIC at the top left to "
        "the highest. A block is a colour and a shape. Sizes show out-degrees, and widths counts."
    ),
}
