"""A second opinion on Tables 2 and 3: the paper's score written again, densely, with none of this project's code.

It takes each graph and each partition's labels as the workflow stored them, computes the score from the full
adjacency matrix, and fails if that differs from the workflow's. "Eq." gives the paper's equation.
"""

import csv
import json
import sys
from pathlib import Path

import numpy as np
from scipy.special import gammaln, xlogy

TOLERANCE = 1e-4  # The tables show at most three decimals.


def paper_score(A: np.ndarray, labels: np.ndarray, directed: bool, loops: bool) -> dict[str, float]:
    """A[i, j] counts the edges from i to j. An undirected graph is given by its upper triangle."""
    n, m, k_out, k_in = len(A), A.sum(), A.sum(axis=1), A.sum(axis=0)
    if directed:
        Xi, is_dyad = np.outer(k_out, k_in), np.ones((n, n), bool)  # The urn of Eq. 1
        if not loops:  # The paper shares out each row's diagonal entry among its others.
            Xi += (k_out * k_in / (n - 1))[:, None]
    else:
        k = k_out + k_in
        Xi, is_dyad = 2 * np.outer(k, k) - np.diag(k**2), np.triu(np.ones((n, n), bool))
    np.fill_diagonal(is_dyad, loops)

    # From here on, each array has one entry for each dyad. Both directions between two blocks share one ω.
    b = np.unique(labels, return_inverse=True)[1]
    pair = np.unique((np.minimum.outer(b, b) * n + np.maximum.outer(b, b))[is_dyad], return_inverse=True)[1]
    A, Xi = A[is_dyad], Xi[is_dyad]
    A_b, Xi_b = np.bincount(pair, A), np.bincount(pair, Xi)  # Edges and balls between two blocks, Eq. 10
    has_balls_left = A_b < Xi_b
    omega = np.zeros(len(A_b))
    omega[has_balls_left] = -np.log1p(-A_b[has_balls_left] / Xi_b[has_balls_left])  # Eq. 11
    omega[~has_balls_left] = omega.max() or 1  # Eq. 11 is infinite there; the largest finite ω stands in.

    p = (
        Xi * omega[pair] / (Xi * omega[pair]).sum()
    )  # Eqs. 3 and 4 in their multinomial limit, as the paper used them
    log_L = gammaln(m + 1) - gammaln(A + 1).sum() + xlogy(A, p).sum()
    n_parameters = len(Xi) + len(omega) - 1  # One for each Ξ, and one for each ω but for their common scale
    aic = 2 * n_parameters - 2 * log_L  # Eq. 5
    bic = np.log(m) * n_parameters - 2 * log_L  # Eq. 6
    return {
        "blocks": b.max() + 1,
        "log_likelihood": log_L,
        "n_parameters": n_parameters,
        "aic": aic,
        "bic": bic,
    }


def check(graph_files: list[str], fit_files: list[str], partitions: list[str]) -> list[dict[str, str]]:
    """A row for each partition that was fitted, with both programs' scores."""
    rows = []
    for graph_file, fit_file in zip(graph_files, fit_files, strict=True):
        fit = json.loads(Path(fit_file).read_text("utf-8"))
        for name in (each for each in partitions if each in fit["labels"]):
            source, target, count = np.load(graph_file)["edges_0"]
            A = np.zeros((fit["graph"]["n_vertices"],) * 2)
            A[source, target] = count
            dense = paper_score(A, fit["labels"][name], fit["graph"]["directed"], fit["graph"]["self_loops"])
            tabled = fit["fits"][name]
            row = {"dataset": fit["name"], "partition": name}
            for key, value in dense.items():
                digits = 0 if key in ("blocks", "n_parameters") else 3
                row |= {key: f"{tabled[key]:.{digits}f}", f"independent_{key}": f"{value:.{digits}f}"}
            # An algorithm's scores are also stored as the first of its runs, and both are printed.
            copies = [tabled, *fit["runs"].get(name, [])[:1]]
            wrong = [
                f"{key} is {copy[key]} and not {value}"
                for copy in copies
                for key, value in dense.items()
                if not abs(value - copy[key]) <= TOLERANCE
            ]
            rows.append(row | {"status": "; ".join(dict.fromkeys(wrong)) or "match"})
    return rows


if __name__ == "__main__":
    rows = check(snakemake.input.graphs, snakemake.input.fits, snakemake.params.partitions)
    lines = [f"{row['dataset']}, {row['partition']}: {row['status']}" for row in rows]
    mismatches = [line for line in lines if not line.endswith(": match")]
    error = ["Error: the independent check disagrees with the tables:", *mismatches]
    Path(snakemake.log[0]).write_text("\n".join(error if mismatches else lines) + "\n", "utf-8")
    if mismatches:
        sys.exit("\n".join(error))
    with open(snakemake.output[0], "w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        # The file lists Tables 2 and 3. The log also has the scores in the paper's running text.
        writer.writerows(
            row for row in rows if row["dataset"] != "two_blocks" and row["partition"] != "alternating"
        )
