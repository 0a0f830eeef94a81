"""The labels that cells hold."""

from __future__ import annotations

import unicodedata
from collections.abc import Hashable

from lsap._formats.cells import Cells, Kind
from lsap._formats.output import from_text_cell
from lsap._types import Indices


def tidy(label: str) -> str:
    """One spelling for text that looks the same: accents composed, and no-break spaces plain."""
    return label if label.isascii() else unicodedata.normalize("NFC", label).replace("\xa0", " ")


def labels_in(cells: Cells, chosen: Indices) -> list[Hashable]:
    """Integers if all are plain integers, and otherwise the text as it is spelled."""
    if (cells.kinds[chosen] == Kind.INTEGER.value).all():
        return list(cells.values[chosen].tolist())
    return [tidy(from_text_cell(text)) for text in cells.texts(chosen)]
