"""The block matrices that the paper prints, by the start of their claims' ids."""

MATRICES = {
    "no_blocks_random.sbm": "No planted blocks, random labels: SBM",
    "no_blocks_random.bccm": "No planted blocks, random labels: BCCM",
    "no_blocks_by_activity.sbm": "No planted blocks, labels by activity: SBM",
    "no_blocks_by_activity.bccm": "No planted blocks, labels by activity: BCCM",
    "two_blocks.planted": "Two planted blocks: BCCM, scaled to a largest of 3",
    "two_blocks.split": "Two planted blocks, the first split in two: BCCM, scaled to a largest of 3",
    "three_blocks.planted": "Three planted blocks: BCCM",
    "three_blocks.alternating": "Three planted blocks, fitted as two: BCCM",
}


def matrix_table(prefix: str) -> str:
    return f"omega_{prefix.replace('.', '_')}"
