"""Turns frames from their compact form on the wire into the dictionaries that scripts see, and back.

A series is [unit, groupby, metadata]. A frame's usage is a list of [type, columns], where the
columns hold the series, the quantity and the price of each point in turn.
"""

from __future__ import annotations

import json
from datetime import datetime, timezone
from decimal import Decimal, InvalidOperation
from functools import lru_cache
from typing import Any

POINT_KEYS = {"vol", "rating", "groupby", "metadata"}


class BadData(Exception):
    """A script left something in `data` that is not a frame."""


@lru_cache(maxsize=4096)
def moment(instant: int) -> datetime:
    return datetime.fromtimestamp(instant, timezone.utc).astimezone()


def build_points(columns: list, series: list) -> list[dict]:
    points = []
    cells = iter(columns)
    for index, qty, price in zip(cells, cells, cells):
        unit, groupby, metadata = series[index]
        points.append(
            {
                "vol": {"unit": unit, "qty": Decimal(qty)},
                "rating": {"price": Decimal(price)},
                "groupby": groupby.copy(),
                "metadata": metadata.copy(),
            }
        )
    return points


def build_data(begin: int, end: int, usage: list, series: list) -> dict:
    return {
        "period": {"begin": moment(begin), "end": moment(end)},
        "usage": {name: build_points(columns, series) for name, columns in sorted(usage)},
    }


class FrameReader:
    """Checks what scripts return. A series that they invent joins `series` and is reported once."""

    def __init__(self, series: list) -> None:
        self.series = series
        self._invented: dict[tuple[str, str], int] = {}
        self._unreported: list[tuple[str, str]] = []

    def take_invented(self) -> list[tuple[str, str]]:
        """The type and the JSON of each series that is new since the last call."""
        invented, self._unreported = self._unreported, []
        return invented

    def read(self, data: Any, begin: int, end: int, before: list) -> list:
        """The usage of `data`. `before` is the usage from which it was built."""
        if not isinstance(data, dict) or data.keys() != {"period", "usage"}:
            raise BadData("data must be a dictionary with the keys 'period' and 'usage' only")
        if not is_period(data["period"], begin, end):
            raise BadData("data['period'] must stay as it was")
        if not isinstance(data["usage"], dict):
            raise BadData("data['usage'] must be a dictionary of lists")
        origins = {name: columns[::3] for name, columns in before}
        usage = [
            [name, self._read_points(name, points, origins.get(name, []))]
            for name, points in data["usage"].items()
        ]
        return [entry for entry in usage if entry[1]]

    def _read_points(self, name: Any, points: Any, origins: list[int]) -> list:
        if not isinstance(name, str) or not name or not isinstance(points, (list, tuple)):
            raise BadData(f"data['usage'][{name!r}] must be a list under a metric's name")
        columns: list = []
        for position, point in enumerate(points):
            try:
                labels, qty, price = read_point(point)
                # Most scripts leave the points in their order and the labels as they were.
                if position < len(origins) and labels == self.series[origins[position]]:
                    columns += (origins[position], qty, price)
                else:
                    columns += (self._intern(name, labels), qty, price)
            except (KeyError, TypeError, ValueError, AttributeError) as error:
                reason = f"the key {error} is missing" if isinstance(error, KeyError) else error
                raise BadData(f"data['usage'][{name!r}][{position}] is not a point: {reason}") from None
        return columns

    def _intern(self, name: str, labels: list) -> int:
        unit, groupby, metadata = labels
        if not isinstance(unit, str):
            raise TypeError("its unit must be text")
        pairs = [[(str(key), value) for key, value in dict(part).items()] for part in (groupby, metadata)]
        text = json.dumps([unit, *pairs], default=str, allow_nan=False)
        if (name, text) not in self._invented:
            self._invented[name, text] = len(self.series)
            self._unreported.append((name, text))
            self.series.append([unit, dict(groupby), dict(metadata)])
        return self._invented[name, text]


def read_point(point: dict) -> tuple[list, str, str]:
    """A point's series, quantity and price. A stray key is refused: it is often a misplaced price."""
    vol, rating = point["vol"], point.get("rating", {})
    if (len(point), len(vol), len(rating)) != (4, 2, 1) or "price" not in rating:
        stray = [*(point.keys() - POINT_KEYS), *(vol.keys() - {"unit", "qty"}), *(rating.keys() - {"price"})]
        if stray:
            raise ValueError(f"the key {stray[0]!r} is not known")
    labels = [vol["unit"], point["groupby"], point["metadata"]]
    return labels, amount(vol["qty"], "qty"), amount(rating.get("price", 0), "price")


def amount(value: Any, name: str) -> str:
    """A float counts as its shortest text, so that 0.1 is one tenth."""
    try:
        number = value if type(value) is Decimal else Decimal(str(value))
        if number.is_finite():
            return str(number)
    except InvalidOperation:
        pass
    raise ValueError(f"its {name} must be a finite number, not {value!r}")


def is_period(period: Any, begin: int, end: int) -> bool:
    try:
        bounds = [period["begin"], period["end"]]
        times = [datetime.fromisoformat(b.replace("Z", "+00:00")) if isinstance(b, str) else b for b in bounds]
        return [time.timestamp() for time in times] == [begin, end]
    except (KeyError, TypeError, ValueError, AttributeError):
        return False
