"""Matches what a file calls a reef to the study's ids."""

import re
from collections import Counter
from collections.abc import Iterable

REEF_COLUMNS = ("reef", "reef_id", "label_id")


class ReefIds:
    """Finds ids as written, in another case, as 7.0 or 007 for 7, or as in "Heron (23-052a)"."""

    def __init__(self, ids: Iterable[str]) -> None:
        self.exact = set(ids)
        count = Counter(map(_loose, self.exact))
        self._by_loose = {_loose(id): id for id in self.exact if count[_loose(id)] == 1}

    def find(self, text: str) -> str | None:
        bracketed = re.search(r"\(([^()]+)\)$", text)
        for spelling in (text, bracketed[1]) if bracketed else (text,):
            found = spelling if spelling in self.exact else self._by_loose.get(_loose(spelling))
            if found:
                return found
        return None

    def example(self) -> str:
        return min(self.exact)


def _loose(text: str) -> str:
    whole_number = re.fullmatch(r"0*(\d+)(\.0+)?", text)
    return whole_number[1] if whole_number else re.sub("[\u2010-\u2015]", "-", text).casefold()
