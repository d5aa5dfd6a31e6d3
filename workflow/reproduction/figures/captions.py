"""The captions of the paper's figures, in its order."""

CAPTIONS = {
    "propensities": (
        "The chance that A links to B, C or D. On the left it follows their stubs alone. On the right a propensity "
        "ten times higher inside a group makes D the likeliest, though it has a single stub."
    ),
    "block_matrix": (
        "A propensity matrix with three blocks. Every dyad in a rectangle shares its ω; the coloured rectangles "
        "are the insides of the blocks."
    ),
    "rings_degrees": (
        "Exact samples of 500 edges among five blocks in a ring, with ω = 1 inside a block and 0.1 to the next, "
        "under three out-degree sequences. Sizes show out-degrees, and widths edge counts. These are new draws "
        "from the paper's models."
    ),
    "rings_blocks": (
        "Exact samples with the same power-law out-degrees in each block, under three block matrices: the ring as "
        "strong as the blocks, a first block that holds more of the edges, and two groups of blocks tied by ω = "
        "0.8."
    ),
    "three_blocks": (
        "The synthetic graph with three planted blocks, in two layouts that are not told the blocks. In (a), as in "
        "the paper, sizes show out-degrees. The green block stands apart, but orange and purple mix: a tie between "
        "them weighs 0.8, against 1 inside. In (b) the third eigenvector of the random walk pulls them apart, with "
        "overlap. Each title says how many pairs of an orange and a purple vertex lie in order along the best "
        "direction; chance gives a little over half."
    ),
    "USairports": (
        "The largest component of USairports under four partitions, from the lowest AIC at the top left to the "
        "highest at the bottom right. A block is a colour and a shape, kept between panels where blocks overlap. "
        "Sizes show out-degrees, and widths edge counts."
    ),
}
