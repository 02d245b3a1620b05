"""Read the polygons of a PLY file. Mesh libraries stumble on mixed polygons and on strips."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...arrays import Floats, Ints
from .polygons import require_size

_TYPES = dict(
    zip(
        "char uchar short ushort int uint float double".split(),  # noqa: SIM905
        ("i1", "u1", "i2", "u2", "i4", "u4", "f4", "f8"),
        strict=True,
    )
)
Property = tuple[str, list[np.dtype]]
"""A name, and the type of its value; or of a list, those of its length and of its items."""
Table = dict[str, tuple[Floats, Ints]]
"""For each property, all its values in one row, and how many each element has."""


def _uniform(data: bytes, start: int, count: int, properties: list[Property]) -> Floats | None:
    """All at once, if every list is as long as the first element's."""
    fields, place = [], start
    for name, types in properties:
        length = int(np.frombuffer(data, types[0], 1, place)[0]) if len(types) > 1 else 1
        fields += [(f"{name} length", types[0], (1,))] * (len(types) - 1) + [
            (name, types[-1], (length,))
        ]
        place = start + np.dtype(fields).itemsize
    if start + count * (place - start) > len(data):
        return None
    rows = np.frombuffer(data, fields, count, start)
    lengths = [rows[name] for name, *_ in fields if name.endswith(" length")]
    return rows if all((column == column[0]).all() for column in lengths) else None


def _table(data: bytes, start: int, count: int, properties: list[Property]) -> tuple[Table, int]:
    if (rows := _uniform(data, start, count, properties)) is not None:
        table = {n: (rows[n].ravel(), np.full(count, rows[n].shape[1])) for n, _ in properties}
        return table, start + rows.nbytes
    columns: dict[str, list[Floats]] = {name: [] for name, _ in properties}
    for _ in range(count):
        for name, types in properties:
            length = 1
            if len(types) > 1:
                length = int(np.frombuffer(data, types[0], 1, start)[0])
                start += types[0].itemsize
            columns[name].append(np.frombuffer(data, types[-1], max(length, 0), start))
            start += columns[name][-1].nbytes
    return {n: (np.concatenate(c), np.array([*map(len, c)])) for n, c in columns.items()}, start


def _strips(row: Ints, lengths: Ints) -> Ints:
    """A strip ends at -1 or with its element. Every second triangle runs the other way."""
    row = np.insert(row, np.cumsum(lengths), -1)
    places = np.arange(len(row))
    odd = (places - np.maximum.accumulate(np.where(row < 0, places, -1))) % 2 == 0
    faces = np.column_stack([row[:-2], row[1:-1], row[2:]])
    faces[odd[:-2]] = faces[odd[:-2], ::-1]
    return faces[(faces >= 0).all(axis=1) & (faces != np.roll(faces, 1, axis=1)).all(axis=1)]


def read_ply(data: bytes, plain_text: Callable[[bytes], str]) -> tuple[Floats, Ints, Ints]:
    """The points, the faces' corners in one row, and how many each face has."""
    is_text = b"format binary" not in data[:1000]
    header, found, body = (plain_text(data).encode() if is_text else data).partition(b"end_header")
    if not found:
        raise ValueError("its header has no end")
    body = body[body.index(b"\n") + 1 :]
    if is_text:  # it is read as if it were binary, with every number a double
        body = np.array(body.split(), "<f8").tobytes()
    order = ">" if b"big_endian" in header else "<"
    elements = list[tuple[str, int, list[Property]]]()
    for kind, *words in filter(None, map(str.split, header.decode("latin-1").splitlines())):
        if kind == "element":
            elements.append((words[0], int(words[1]), []))
        elif kind == "property":
            names = ["f8" if is_text else _TYPES.get(w, w) for w in words[:-1] if w != "list"]
            elements[-1][2].append(
                (words[-1], [np.dtype(order + np.dtype(n).str[1:]) for n in names])
            )

    tables, start = dict[str, Table](), 0
    for name, count, properties in elements:
        if count > 0 and properties:
            require_size(count)
            tables[name], start = _table(body, start, count, properties)
    points = np.column_stack([tables["vertex"][axis][0] for axis in "xyz"]).astype(float)
    corners, sizes = [np.zeros(0, np.int64)], [np.zeros(0, np.int64)]
    for name in tables.keys() & {"face", "tristrips"}:
        row, lengths = next(
            column for key, column in tables[name].items() if key.startswith("vertex_ind")
        )
        row = row.astype(np.int64)
        if name == "tristrips":
            row = _strips(row, lengths).ravel()
            lengths = np.full(len(row) // 3, 3)
        corners, sizes = [*corners, row], [*sizes, lengths]
    return points, np.concatenate(corners), np.concatenate(sizes)
