"""Tables as the files for readers, and as a record from which the report takes them."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from bccm.report.tables.table import Table
from workflow.reproduction.jobs.files import read_json, write_json


def save_tables(tables: Sequence[Table], folder: Path, record: str) -> None:
    for table in tables:
        table.write(folder)
    write_json(record, [table.as_record() for table in tables])


def load_tables(records: Iterable[str]) -> dict[str, Table]:
    return {each["name"]: Table.from_record(each) for path in records for each in read_json(path)}
