import csv
import os
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def expected_values():
    """The worst cases of PEPit's examples, from the reference data."""
    shared = Path(os.environ.get("TIGHTBOUND_SHARED", ROOT.parent / "shared"))
    with open(shared / "sdp/pep/expected.tsv") as table:
        rows = csv.DictReader(table, delimiter="\t")
        return {row["file"].removesuffix(".dat-s"): float(row["value"]) for row in rows}
