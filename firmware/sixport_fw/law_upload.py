"""Diode laws on their way into flash, checked as they come."""

from array import array

from sixport_fw import laws, words
from sixport_fw.drafts import TableDraft, cell
from sixport_fw.errors import CommandError

_MOST_SEGMENTS = 128
_LIMITS = (("V0", 1e-8, 10.0), ("P0", 1e-20, 1e6), ("n", 1e-6, 15.999))


class LawUpload:
    def __init__(self, exponent_doubt: float) -> None:
        self._exponent_doubt = exponent_doubt
        self.draft = TableDraft(laws.FILE, laws.FORMAT, laws.ROW_WIDTH)
        self.counts = [0] * 4
        self._last = (0, 0.0)  # channel and volts
        self._first_v, self._last_v = [0.0] * 4, [0.0] * 4
        self._doubts = [array("f") for _ in range(4)]

    def add(self, channel: int, cells: list[str]) -> None:
        """Adds segments, three cells each: all of them, or none if one is wrong."""
        if self.counts[channel] + len(cells) // 3 > _MOST_SEGMENTS:
            raise CommandError(f"a law has at most {_MOST_SEGMENTS} segments")
        rows, last = [], self._last
        for at in range(0, len(cells), 3):
            three = cells[at : at + 3]
            values = [words.number(word, *limits) for word, limits in zip(three, _LIMITS)]
            if (channel, values[0]) <= last:
                raise CommandError("send the channels, and each one's segments, in rising order")
            last = (channel, values[0])
            rows.append([str(channel + 1)] + [cell(w, v, 24) for w, v in zip(three, values)])
        for row in rows:
            self.draft.add(row)
        self.counts[channel] += len(rows)
        self._first_v[channel] = self._first_v[channel] or float(cells[0])
        self._last, self._last_v[channel] = last, last[1]

    def add_doubts(self, channel: int, first: str, cells: list[str]) -> None:
        kept = self._doubts[channel]
        kept = kept[: words.integer(first, "the index", 0, len(kept))]
        if len(kept) + len(cells) > _MOST_SEGMENTS + 1:
            raise CommandError(f"a law has at most {_MOST_SEGMENTS + 1} knots")
        kept.extend(array("f", [words.number(word, "an uncertainty", 0, 1e3) for word in cells]))
        self._doubts[channel] = kept

    def finish(self, tops: list[str], feet: list[str]) -> None:
        if not all(self.counts):
            raise CommandError(f"channel {self.counts.index(0) + 1} has no segment")
        top_v = [
            words.number(top, "a table's top", low, 100) for top, low in zip(tops, self._last_v)
        ]
        limits = zip(feet, self._first_v, top_v)
        foot_v = [words.number(foot, "a table's foot", low, top) for foot, low, top in limits]
        if any(len(doubts) for doubts in self._doubts):
            self._write_doubts()
        notes: dict[str, object] = {"foot_v": foot_v or self._first_v, "top_v": top_v}
        notes["segments"] = self.counts
        if self._exponent_doubt:
            notes["exponent_doubt"] = self._exponent_doubt
        self.draft.finish(notes)

    def _write_doubts(self) -> None:
        values = array("f")
        for doubts, count in zip(self._doubts, self.counts):
            if len(doubts) not in (0, count + 1):
                raise CommandError(f"{count} segments need {count + 1} uncertainties, or none")
            values.extend(doubts if len(doubts) else array("f", [0] * (count + 1)))
        values.extend(array("f", [0] * (-len(values) % laws.DOUBTS_A_ROW)))
        for at in range(0, len(values), laws.DOUBTS_A_ROW):
            self.draft.add(["%.2e" % value for value in values[at : at + laws.DOUBTS_A_ROW]])
