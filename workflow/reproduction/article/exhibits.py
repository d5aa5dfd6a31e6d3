"""The tables, figures and verdicts that the article's text places between its paragraphs."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from pathlib import Path

from bccm.report.page.html import Picture
from bccm.report.tables.cell import Cell
from bccm.report.tables.table import Table
from workflow.reproduction.article.findings import Findings
from workflow.reproduction.catalogue import EXPERIMENTS
from workflow.reproduction.figures.captions import CAPTIONS
from workflow.reproduction.published.contents import CONTENTS
from workflow.reproduction.tables.paper import COMMON_NOTES

# Stands on both sides of an exhibit's number in the text.
MARK = "\0"
Exhibit = list[Table] | Picture


@dataclass
class Exhibits:
    """Each method keeps an exhibit, and returns the text that takes its place: a mark, and where it comes from.

    `figures` is their folder, and `root` the way from the article to the checkout.
    """

    findings: Findings
    figures: Path
    root: str
    kept: list[Exhibit] = field(default_factory=list)

    def _keep(self, exhibit: Exhibit) -> str:
        self.kept.append(exhibit)
        return f"{MARK}{len(self.kept) - 1}{MARK}\n\n"

    def _picture(self, name: str, caption: str) -> str:
        return self._keep(Picture(name, (self.figures / f"{name}.png").read_bytes(), caption))

    def _source(self, rules: list[str], rule_file: str, code: str, files: list[str]) -> str:
        made_by = " and ".join(f"`{rule}`" for rule in rules)
        links = ", ".join(f"[{Path(path).name}](../{path})" for path in files)
        return (
            f"*Made by {made_by} in [{rule_file}]({self.root}/workflow/rules/{rule_file}), "
            f"with [{Path(code).name}]({self.root}/{code}). {'File' if len(files) == 1 else 'Files'}: {links}.*\n"
        )

    def of_paper(self, label: str, *only: str) -> str:
        """A table, figure or equation by its label in the paper; or `only` some of its tables."""
        [item] = (each for each in CONTENTS if each.label == label)
        tables = [self.findings.tables[name] for name in only or item.tables]
        # The methods say once what each table's file repeats under it.
        shown = [
            replace(
                each,
                title=f"{label}. {each.title}",
                notes=[note for note in each.notes if note not in COMMON_NOTES],
            )
            for each in tables
        ]
        text = self._keep(shown) if shown else ""
        text += "".join(self._picture(name, f"{label}. {CAPTIONS[name]}") for name in item.figures)
        files = [f"results/tables/{each.name}.md" for each in tables] + [
            f"figures/{name}.png" for name in item.figures
        ]
        code = f"{item.function.rpartition('.')[0].replace('.', '/')}.py"
        return text + self._source(["tables" if tables else "figure"], "paper.smk", code, files)

    def of_experiment(self, name: str) -> str:
        entry = EXPERIMENTS[name]
        text = "".join(self._keep([self.findings.tables[table]]) for table in entry.tables)
        text += "".join(self._picture(figure, caption) for figure, caption in entry.figures.items())
        rules = [f"tabulate_{name}"] * bool(entry.tables) + ["experiment_figure"] * bool(entry.figures)
        files = [f"results/tables/{each}.md" for each in entry.tables] + [
            f"figures/{each}.png" for each in entry.figures
        ]
        code = f"workflow/reproduction/extensions/{name}.py"
        return text + self._source(rules, "extensions.smk", code, files) if files else ""

    def of_study(self, name: str) -> str:
        """Its figure. Its table of wins says the same, and is linked."""
        caption = (
            f"The study {name}. On the left, how often each algorithm has the lowest score. On the right, how far it "
            "lies above the best algorithm on each network."
        )
        files = [f"results/studies/{name}/{each}" for each in ("wins.md", "aic.md", "scores.csv")]
        source = self._source(
            ["study_tables", "study_figure"], "studies.smk", "workflow/reproduction/tables/study.py", files
        )
        return self._picture(f"studies/{name}/comparison", caption) + source

    def table(self, table: Table) -> str:
        return self._keep([table])

    def verdicts(self, *keys: str) -> str:
        statements = (self.findings.statements[key] for key in keys)
        rows: list[list[Cell | str]] = [
            [
                f"{self.findings.number_of(each.key)}. {each.statement} ({each.where})",
                Cell(each.verdict, bold=True),
                each.evidence,
            ]
            for each in statements
        ]
        return self.table(Table("verdicts", "", ["the paper says", "verdict", "evidence"], rows))

    def further_checks(self) -> str:
        rows: list[list[Cell | str]] = [
            [each.statement, Cell(each.verdict, bold=True), each.evidence]
            for each in self.findings.further_checks
        ]
        return self.table(Table("verdicts", "", ["we ask", "answer", "evidence"], rows))
