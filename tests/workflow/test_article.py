"""The article says what the run found, and no more."""

import html
import re

import numpy as np
import pytest
from checkouts import ROOT
from hypothesis import assume, given
from hypothesis import strategies as st

import bccm
from bccm.core.comparison import Comparison
from workflow.reproduction.fit.study_results import StudyResults
from workflow.reproduction.published.contents import CONTENTS
from workflow.reproduction.statements.measurements import karrer_newman_gain
from workflow.reproduction.statements.synthetic import _TABLE_2_RECIPE, _repeats

ARTICLE = "docs/reproduction.md"


def letters(text):
    return re.sub(r"\W|_", "", html.unescape(text))


def test_both_forms_have_the_same_paragraphs_and_every_statement_once(small_run):
    markdown, page = (
        small_run.text(ARTICLE),
        letters(re.sub(r"<[^>]*>", "", small_run.text("results/report.html"))),
    )
    for paragraph in markdown.split("\n\n"):
        if not paragraph.startswith(("|", "!", "<!--", "1. ")):
            assert letters(re.sub(r"\]\([^)]*\)", "", paragraph)) in page, paragraph
    rows = small_run.rows("results/tables/verdicts.csv")
    assert [row["statement"] for row in rows if page.count(letters(row["statement"])) != 1] == []
    numbers = list(map(int, re.findall(r"(?m)^\| (\d+)\. ", markdown)))
    assert numbers == list(range(1, 1 + sum(row["where"] != "not in the paper" for row in rows)))


def test_it_shows_the_papers_tables_and_figures_in_its_order(small_run):
    markdown = small_run.text(ARTICLE)
    places = [markdown.index(f"{item.label}. ") for item in CONTENTS if item.tables or item.figures]
    assert places == sorted(places)


@pytest.mark.parametrize(
    "sentence",
    [
        "Its central results stand",
        "does not recover the planted block weights",
        "have changed places",
        "take random labels for blocks too often",
        "The AICs of the two-block graph",
        "For the last of these we drew new graphs",
        "Five networks are few",
    ],
)
def test_no_sentence_outlives_its_verdict(small_run, sentence):
    """The small run lacks four networks and the corpus, and its synthetic graphs are not the paper's."""
    assert sentence in (ROOT / ARTICLE).read_text("utf-8")
    assert sentence not in small_run.text(ARTICLE)


def test_what_rests_on_missing_data_is_not_checked(small_run):
    rows = small_run.rows("results/tables/verdicts.csv")
    assert {
        row["verdict"] for row in rows if re.search("Table|Figure [56]|Equation 1[2-6]", row["where"])
    } == {"not checked"}
    assert "The data set enron is missing" in small_run.text(ARTICLE)


@pytest.mark.parametrize(
    ("infomap", "planted", "blocks", "verdict"),
    [(1, 0, 2, "holds"), (3, 0, 2, "holds in part"), (3, 5, 4, "does not hold")],
)
def test_the_verdict_on_repeats_follows_the_study(infomap, planted, blocks, verdict):
    fits = {name: {"aic": 2, "bic": 2, "blocks": blocks} for name in ("fast_greedy", "label_prop", "louvain")}
    fits |= {"infomap": {"aic": infomap, "bic": 3, "blocks": 4}, "planted": {"aic": planted, "bic": planted}}
    networks = [Comparison("1", "", given=["planted"], fits=fits)]
    assert (
        _repeats(
            StudyResults("", list(fits)[:4], ["planted"], "paper", networks, [], {}, _TABLE_2_RECIPE)
        ).verdict
        == verdict
    )


@given(st.integers(0, 10**6), st.booleans())
def test_the_gain_of_blocks_is_karrer_and_newmans_objective(seed, directed):
    rng = np.random.default_rng(seed)
    labels, blocks = rng.integers(3, size=12), "directed" if directed else "symmetric"
    source, target = rng.integers(12, size=(2, 60))
    graph = bccm.Multigraph.from_edges(
        source, target, 100 * rng.integers(1, 9, 60), 12, directed, self_loops=True
    )
    assume(graph.has_edges.all())

    def gain(**options):
        return (
            bccm.fit(graph, labels, blocks, **options).log_likelihood
            - bccm.fit(graph, **options).log_likelihood
        )

    # At the maximum the two are equal, and equation 11 falls just short of it.
    objective = karrer_newman_gain(graph, labels)
    assert gain(degrees="fitted") == pytest.approx(objective, abs=1e-4)
    assert -1e-6 < objective - gain(likelihood="multinomial") < 0.05
