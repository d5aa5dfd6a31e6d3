"""The default workflow, run for real."""

import pytest
from checkouts import ROOT, data_folder

from workflow.reproduction.load.paper_networks import PAPER_GRAPHS, PAPER_NETWORKS
from workflow.reproduction.published.claims import read_claims

COMMITTED = ("results/*.csv", "results/tables/*", "figures/*.png")
COMMITTED += tuple(
    f"{top}/studies/{name}/*.{suffix}"
    for name in ("corpus", "three_blocks_repeated")
    for top, suffix in (("results", "*"), ("figures", "png"))
)
WITHOUT_A_MODEL = {"data_specifications", "dyad_weights"}
# Every other number must come back. docs/reproduction.md says why these do not.
KNOWN_TO_DIFFER = {
    *(
        f"{cell}.{key}"
        for key in ("blocks", "aic", "bic")
        for cell in ("empirical.rfid.spinglass", "empirical.USairports.label_prop", "three_blocks.spinglass")
    ),
    "empirical.UKfaculty.spinglass.aic",
    "empirical.UKfaculty.spinglass.bic",
    *(f"two_blocks.{name}.aic" for name in ("planted", "one_block", "split")),
    *(f"two_blocks.random.aic_{name}" for name in ("min", "q1", "median", "mean", "q3", "max")),
}


def test_no_number_stops_matching(full_run):
    rows, claims = full_run.rows("results/verification.csv"), read_claims()
    assert [row["claim"] for row in rows] == list(claims)
    absent = set() if data_folder() else set(PAPER_NETWORKS) - {"karate"}
    for row in rows:
        if row["claim"].split(".")[1] in absent:
            assert row["status"] == "not_checked"
        elif row["claim"] in KNOWN_TO_DIFFER:
            assert (row["status"], bool(row["note"])) == ("differs", True), row
        else:
            assert row["status"] in ("match", "match_in_seeds"), row
            assert abs(float(row["reproduced"]) - float(row["published"])) <= claims[row["claim"]].tolerance


def test_the_committed_tables_are_what_the_workflow_gives(real_data, full_run):
    made = full_run.outputs()
    committed = {str(path.relative_to(ROOT)) for pattern in COMMITTED for path in ROOT.glob(pattern)}
    assert sorted(made) == sorted(committed)
    has_corpus = "missing" not in full_run.text("results/studies/corpus/aic.csv")
    for path in (
        each for each in made if not each.endswith(".png") and (has_corpus or "/corpus/" not in each)
    ):
        lines = (ROOT / path).read_bytes().splitlines(keepends=True)
        if path == "results/scores.csv":
            # A run with a user's own data sets adds their rows to this file.
            lines[1:] = [line for line in lines[1:] if line.split(b",")[0].decode() in PAPER_GRAPHS]
        assert made[path] == b"".join(lines), path


def test_the_committed_article_is_what_the_workflow_gives(real_data, full_run):
    if "missing" in full_run.text("results/studies/corpus/aic.csv"):
        pytest.skip("the corpus is absent")
    assert full_run.text("docs/reproduction.md") == (ROOT / "docs/reproduction.md").read_text("utf-8")


def test_tables_show_the_first_seed_with_the_papers_marks(full_run):
    assert "| karate | **3** | **3** | **3** | *4* | *4* |" in full_run.text("results/tables/clusters.md")
    # The published spinglass result comes from seed 2, and must not take the place of seed 0's.
    assert "1711.981" not in full_run.text("results/tables/aic.csv")
    assert r"\textbf{1707.768}" in full_run.text("results/tables/aic.tex")


def test_readers_see_the_convention_and_the_published_values(full_run):
    for suffix in ("md", "tex"):
        assert "(1711.981)" in full_run.text(f"results/tables/aic.{suffix}")
        tables = {
            path.stem: path.read_text("utf-8") for path in full_run.folder.glob(f"results/tables/*.{suffix}")
        }
        assert {name for name, text in tables.items() if "convention" not in text} == WITHOUT_A_MODEL


def test_the_independent_check_covers_tables_2_and_3(full_run):
    rows = {
        (row["dataset"], row["partition"]): row
        for row in full_run.rows("results/tables/independent_check.csv")
    }
    _, aics, _ = full_run.rows("results/tables/synthetic_comparison.csv")
    aics["planted"] = aics.pop("original")
    tabled = {
        (row["dataset"], name): float(text)
        for row in [*full_run.rows("results/tables/aic.csv"), {"dataset": "three_blocks", **aics}]
        for name, text in row.items()
        if text[0].isdigit()
    }
    assert {key: float(row["independent_aic"]) for key, row in rows.items()} == pytest.approx(
        tabled, rel=1e-6
    )


def test_the_search_beats_the_papers_algorithms_on_bic(full_run):
    scores = full_run.rows("results/scores.csv")
    for dataset in {row["dataset"] for row in scores}:
        bics = {row["partition"]: float(row["bic"]) for row in scores if row["dataset"] == dataset}
        assert bics.pop("bccm_bic") <= min(bic for name, bic in bics.items() if name != "bccm_mdl")


def test_the_verdicts(real_data, full_run):
    rows = [row for row in full_run.rows("results/tables/verdicts.csv") if row["where"] != "not in the paper"]
    assert [(row["where"], row["verdict"]) for row in rows if row["verdict"] != "holds"] == [
        ("Section 1", "no verdict"),
        ("Sections 1, 2 and 5", "holds in part"),
        ("Section 3, last paragraph", "holds in part"),
        ("Equation 14", "does not hold"),
        ("After Table 2", "holds in part"),
        ("Section 5", "no verdict"),
        ("Section 5", "holds in part"),
        ("Section 5", "no verdict"),
        ("Section 5", "no verdict"),
    ]
    theirs, ours = full_run.text("results/tables/verdicts.md").split("**Our further checks**")
    assert ("shuffled, as igraph does" in theirs, "shuffled, as igraph does" in ours, "not hold" in ours) == (
        False,
        True,
        False,
    )


def test_the_verdict_on_prediction_follows_from_its_table(full_run):
    rows = [row for row in full_run.rows("results/tables/prediction.csv") if row["algorithm"] != "missing"]
    statements = {row["statement"]: row for row in full_run.rows("results/tables/statements.csv")}
    winners = [row for row in rows if row["algorithm"].endswith("*")]
    assert winners
    for row in winners:
        text = f"On {row['dataset']}, does {row['algorithm'][:-1]} predict hidden pairs best of the five?"
        gap, error = float(row["gap"]), float(row["gap's error"])
        assert (statements[text]["verdict"] == "no") == (gap < -2 * error)


def test_a_second_run_does_nothing(full_run):
    assert "Nothing to be done" in full_run.run()


def test_each_number_that_differs_has_a_measured_verdict(full_run):
    rows = full_run.rows("results/verification.csv")
    assert list(rows[0])[:5] == ["claim", "published", "reproduced", "status", "note"]
    assert all(bool(row["reruns_verdict"]) == (row["status"] == "differs") for row in rows)
    assert all(bool(row["seed"]) == (row["status"] == "match_in_seeds") for row in rows)


def test_a_cell_of_a_later_seed_names_it(full_run):
    report = full_run.text("results/report.html")
    assert "paper 1711.981<br>✓ seed 2 gives 1711.98111" in report
