"""A study's networks, from its sample sheet or its pattern of files. Each fault is named by its row and column."""

from __future__ import annotations

import glob
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path

from bccm.errors import InputError, advising, errors_at
from bccm.options import DETECTORS, FORMATS, ReadOptions, options_of, split_object
from bccm.report.analysis.dataset import partition_sources
from workflow.reproduction.config.checking import refuse, schema_mistakes, typed
from workflow.reproduction.config.schema import Config, config_schema
from workflow.reproduction.config.sheet_file import read_sheet
from workflow.reproduction.load.paper_networks import PAPER_NETWORKS
from workflow.reproduction.paths import ROOT

CORPUS = "workflow/studies/corpus.csv"
_READING = (*options_of(ReadOptions), "missing")
_FILE = ("path", "url", "sha256")
_COLUMNS = ("name", *_FILE, *_READING, "title", "credit")
_OF_GRAPHS = {".zip", ".gz", ".net", *(suffix for each in FORMATS.values() for suffix in each.suffixes)}
# Excel writes a switch in the language of its user.
_SWITCHES = dict.fromkeys(("1", "wahr", "vrai", "verdadero", "vero", "waar", "verdadeiro"), "true")
_SWITCHES |= dict.fromkeys(("0", "falsch", "faux", "falso", "onwaar"), "false")
_LOOKS_LIKE_A_FILE = re.compile(r"(?i)[/\\]|\.(csv|tsv|txt|dat|clu|xlsx|rda|rds|rdata|gz|zip)$")


@dataclass(frozen=True)
class Row:
    """One network of a study. `entry` has keys as under `datasets`, and neither path nor url for one of the paper's."""

    place: str
    name: str
    entry: Config
    title: str = ""
    credit: str = ""


def sheet_of(study: Config) -> Path | None:
    """The study's sample sheet; None if it has a pattern or is synthetic. The corpus is found from any folder."""
    text = os.path.expanduser(study.get("networks", ""))
    path = ROOT / CORPUS if text == CORPUS and not Path(text).exists() else Path(text)
    return path if path.is_file() and path.suffix.lower() not in _OF_GRAPHS else None


def rows_of(name: str, study: Config, datasets: Config) -> list[Row]:
    """A row's own cells come first, then the keys of the data set that it names, and then the study's."""
    with errors_at(f"studies.{name}.networks"):
        sheet = sheet_of(study)
        cells_by_place = (
            _cells_of_sheet(sheet, study["networks"]) if sheet else _cells_of_pattern(study["networks"])
        )
    schema = config_schema()["properties"]["datasets"]["additionalProperties"]
    rows, mistakes = [], list[str]()
    places_by_name: dict[str, str] = {}
    for place, cells in cells_by_place.items():
        own = typed({key: _plain(key, cells[key]) for key in (*_FILE, *_READING) if key in cells}, schema)
        title = cells.get("name") or _stem(cells.get("path") or cells.get("url", ""))
        named = {} if own.keys() & {"path", "url"} else datasets.get(title, {})
        entry = {key: each[key] for each in (study, named, own) for key in (*_FILE, *_READING) if key in each}
        entry["partitions"] = partition_sources(study) | partition_sources(named) | _partitions_of(cells)
        rows.append(
            row := Row(
                f"studies.{name}: {place}", title, entry, cells.get("title", ""), cells.get("credit", "")
            )
        )
        faults = [each.replace("(top level)", "sha256") for each in schema_mistakes(own, schema)] or [
            *_faults(row)
        ]
        if (first := places_by_name.setdefault(title.casefold(), place)) != place:
            faults.append(f"name: {title!r} is also the name of {first}")
        mistakes += (f"{row.place}, {'column ' * bool(sheet)}{fault}" for fault in faults)
    refuse(mistakes)
    return rows


def _cells_of_pattern(pattern: str) -> dict[str, dict[str, str]]:
    if paths := sorted(filter(os.path.isfile, glob.glob(os.path.expanduser(pattern), recursive=True))):
        return {path: {"path": path} for path in paths}
    if os.path.isdir(os.path.expanduser(pattern)):
        raise InputError(
            f"{pattern!r} is a folder; choose its files by a pattern such as {pattern.rstrip('/')}/*.csv"
        )
    raise InputError(
        f"no file is or matches {pattern!r}; paths start from the folder in which the workflow runs"
    )


def _cells_of_sheet(sheet: Path, shown_as: str) -> dict[str, dict[str, str]]:
    """The cells that are not empty, by row and column."""
    with errors_at(shown_as):
        if len(rows := read_sheet(sheet)) < 2:
            raise InputError("a sample sheet needs a row of titles, and a row for each network")
        (first, header), *body = rows
        columns = [re.sub(r"^[^.]*", lambda start: start[0].lower(), title) for title in header]
        for index, title in enumerate(columns):
            if fault := _fault_of_title(title, columns[:index]):
                raise InputError(f"row {first}, column {index + 1}: {fault}")
        for number, cells in body:
            for index, cell in enumerate(cells):
                if cell and not "".join(columns[index : index + 1]):
                    raise InputError(f"row {number}, column {index + 1}: {cell!r} stands under no title")
    return {
        f"{shown_as}, row {number}": {
            title: cell for title, cell in zip(columns, cells, strict=False) if cell
        }
        for number, cells in body
    }


def _fault_of_title(title: str, earlier: list[str]) -> str | None:
    if title and title in earlier:
        return f"{title!r} is given twice"
    if not title or title in _COLUMNS or re.fullmatch(r"partition\..+", title):
        return None
    near = get_close_matches(title, [*_COLUMNS, f"partition.{title.partition('.')[2] or 'NAME'}"], 1)
    hint = f"did you mean {near[0]}?" if near else f"the columns are {', '.join(_COLUMNS)} and partition.NAME"
    return f"{title[:60]!r} is no column of a sample sheet; {hint}"


def _plain(column: str, cell: str) -> str:
    """A cell as a config would have it. A comma before three digits may part thousands, and is left to be refused."""
    if column == "unit" and re.fullmatch(r"0,\d+|\d+,(\d\d?|\d{4,})", cell):
        return cell.replace(",", ".")
    option = options_of(ReadOptions).get(column)
    return _SWITCHES.get(cell.lower(), cell) if option and option.kind == "switch" else cell


def _stem(path: str) -> str:
    return re.sub(r"(?i)(?<=.)(\.\w+)?(\.(gz|bz2|xz|zip))?$", "", os.path.basename(path), count=1)


def _partitions_of(cells: dict[str, str]) -> Config:
    return {
        title.removeprefix("partition."): {
            "path" if _is_file(cell) or _LOOKS_LIKE_A_FILE.search(cell) else "attribute": cell
        }
        for title, cell in cells.items()
        if title.startswith("partition.")
    }


def _is_file(path: str) -> bool:
    return os.path.isfile(os.path.expanduser(split_object(path)[0]))


def _faults(row: Row) -> Iterator[str]:
    """Each starts with its column."""
    entry = row.entry
    if not row.name:
        yield "name: is empty"
    elif "path" in entry and "url" in entry:
        yield "url: give either path or url, and not both"
    elif not entry.keys() & {"path", "url"} and row.name not in PAPER_NETWORKS:
        yield (
            f"name: without path or url, {row.name!r} must be an entry of datasets, "
            f"or one of the paper's networks: {', '.join(PAPER_NETWORKS)}"
        )
    if split_object(entry.get("path"))[1]:
        yield "path: the column network chooses among the objects of a graph's file, and not a #"
    files = {key: entry.get(key) for key in ("path", "vertices")}
    for title, source in entry["partitions"].items():
        files[f"partition.{title}"] = source.get("path")
        if title in (*DETECTORS, "dataset", "vertex"):
            yield f"partition.{title}: the name is taken, by an algorithm or by a column of the tables"
    for column, path in files.items():
        if path and not _is_file(path):
            yield f"{column}: there is no file {path!r}; paths start from the folder in which the workflow runs"
    options = {key: entry[key] for key in options_of(ReadOptions) if key in entry}
    try:
        with advising("config"):
            ReadOptions(row.name, **options)
    except InputError as error:
        yield f"{next((word for word in re.findall(r'[a-z_]+', str(error)) if word in options), 'path')}: {error}"
