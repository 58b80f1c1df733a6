"""A small made-up lagoon, and writers for the files that can hold it."""

import csv
import dataclasses
import io
import sqlite3
import struct
from contextlib import closing
from xml.sax.saxutils import escape

import numpy as np

UNKNOWN = -9999.0
# Ids differ from positions, and Ecosim's ids from Ecopath's, as they do in real files.
BREAM, PRAWN, ALGAE, MUD = 30, 10, 40, 20
NETS, TRAPS = 7, 3


def sim(group_id):
    return group_id + 100


def rows(columns, *values):
    return [dict(zip(columns.split(), row, strict=True)) for row in values]


def lagoon():
    """The tables of an Ecopath model, as lists of rows."""
    groups = rows(
        "GroupID GroupName Sequence Type Biomass ProdBiom ConsBiom EcoEfficiency Unassim",
        (PRAWN, "Prawn", 2, 0.0, UNKNOWN, 4.0, 16.0, 0.9, 0.3),
        (MUD, "Mud", 4, 2.0, 50.0, UNKNOWN, UNKNOWN, 0.4, 0.0),
        (BREAM, "Bream", 1, 0.0, 2.0, 0.8, 5.0, UNKNOWN, 0.2),
        (ALGAE, "Algae", 3, 1.0, 10.0, 30.0, UNKNOWN, UNKNOWN, 0.0),
    )
    return {
        "EcopathModel": rows("Name UnitCurrency UnitTime", ("Lagoon", 5, 1)),
        "EcopathGroup": [{"ProdCons": UNKNOWN, "Area": 0.5} | group for group in groups],
        "EcopathDietComp": rows(
            "PredID PreyID Diet DetritusFate",
            (BREAM, PRAWN, 0.7, 0.0),
            (BREAM, ALGAE, 0.3, 0.0),
            (BREAM, MUD, 0.0, 1.0),
            (PRAWN, ALGAE, 0.6, 0.0),
            (PRAWN, MUD, 0.4, 0.9),
            (ALGAE, MUD, 0.0, 1.0),
        ),
        "EcopathFleet": rows(
            "FleetID FleetName Sequence FixedCost VariableCost SailingCost",
            (TRAPS, "Traps", 2, 10.0, 20.0, 5.0),
            (NETS, "Nets", 1, 0.0, 40.0, 40.0),
        ),
        "EcopathCatch": rows(
            "GroupID FleetID Landing Discards DiscardMortality Price",
            (BREAM, NETS, 0.5, 0.1, 0.4, 3.0),
            (PRAWN, TRAPS, 0.25, 0.0, None, None),
        ),
        "EcopathDiscardFate": rows("GroupID FleetID DiscardFate", (MUD, NETS, 0.8)),
    }


def lagoon_with_scenario():
    return lagoon() | {
        "EcosimScenario": rows("ScenarioID ScenarioName TotalTime", (5, "Base", 2)),
        "EcosimScenarioGroup": rows(
            "ScenarioID EcopathGroupID GroupID",
            *((5, group, sim(group)) for group in (MUD, ALGAE, PRAWN, BREAM)),
        ),
    }


def change(tables, group_id, **values):
    """Set columns of one group, in Ecopath's table."""
    next(row for row in tables["EcopathGroup"] if row["GroupID"] == group_id).update(values)
    return tables


def _laid_out(table):
    columns = list(dict.fromkeys(column for row in table for column in row)) or ["ID"]
    return columns, [[row.get(column) for column in columns] for row in table]


def write_xml(tables, path):
    lines = ['<?xml version="1.0"?>', '<EwEModel Name="Test">']
    for name, table in tables.items():
        columns, values = _laid_out(table)
        typed = ",".join(f"{column}:System.String" for column in columns)
        lines.append(f'<Table Name="{name}" Columns="{typed}" Num="0">')
        for row in values:
            line = io.StringIO()
            csv.writer(line).writerow(row)
            lines.append(f"<Row>{escape(line.getvalue()[:-2])}</Row>")
        lines.append("</Table>")
    path.write_text("\n".join([*lines, "</EwEModel>"]), encoding="utf-8")
    return path


def write_sqlite(tables, path):
    with closing(sqlite3.connect(path)) as connection, connection:
        for name, table in tables.items():
            columns, values = _laid_out(table)
            connection.execute(f"CREATE TABLE {name} ({', '.join(columns)})")
            marks = ", ".join("?" * len(columns))
            connection.executemany(f"INSERT INTO {name} VALUES ({marks})", values)
    return path


class _AccessWriter:
    """Pages of JET 4, one row to a page. Every other row has moved, behind a deleted one."""

    def __init__(self):
        self.pages = [b"\0\1\0\0Standard Jet DB\0\1", b"", b""]

    def store(self, *entries, owner=0):
        """Put (flags, row) pairs on a new page, and give the pointer to its first row."""
        head, body = struct.pack("<BBHI4xH", 1, 1, 0, owner, len(entries)), b""
        for flags, row in entries:
            body = row + body
            head += struct.pack("<H", flags | 4096 - len(body))
        self.pages.append(head.ljust(4096 - len(body), b"\0") + body)
        return len(self.pages) - 1 << 8

    def memo(self, text):
        data = b"\xff\xfe" + text.encode() if text.isascii() else text.encode("utf-16-le")
        if len(data) < 40:
            return struct.pack("<III", len(data) | 0x80000000, 0, 0) + data
        if len(data) < 2000:
            return struct.pack("<III", len(data) | 0x40000000, self.store((0, data)), 0)
        pointer = 0
        for start in reversed(range(0, len(data), 2000)):
            pointer = self.store((0, struct.pack("<I", pointer) + data[start : start + 2000]))
        return struct.pack("<III", len(data), pointer, 0)

    def row(self, values, is_text):
        pairs = list(zip(values, is_text, strict=True))
        row = struct.pack("<H", len(values))
        row += b"".join(struct.pack("<f", value or 0) for value, text in pairs if not text)
        offsets = [len(row)]
        for value in (value for value, text in pairs if text):
            row += b"" if value is None else self.memo(value)
            offsets.append(len(row))
        row += struct.pack(f"<{len(offsets) + 1}H", *reversed(offsets), len(offsets) - 1)
        present = sum(1 << bit for bit, value in enumerate(values) if value is not None)
        return row + present.to_bytes((len(values) + 7) // 8, "little")

    def table(self, table, page):
        columns, values = _laid_out(table)
        is_text = [any(isinstance(row[i], str) for row in values) for i in range(len(columns))]
        used = 0
        for position, row in enumerate(self.row(row, is_text) for row in values):
            entries = [(0, row)]
            if position % 2:
                entries = [(0x8000, row), (0x4000, struct.pack("<I", self.store((0x8000, row))))]
            used |= 1 << (self.store(*entries, owner=page) >> 8)
            self.store((0, row), owner=page)  # a freed page, which the usage map leaves out
        usage_map = self.store((0, bytes(5) + used.to_bytes(256, "little")))
        definition = struct.pack("<B15xI25xH4xII4x", 2, len(values), len(columns), 0, usage_map)
        for number, text in enumerate(is_text):
            slot, offset = sum(is_text[:number]), 4 * is_text[:number].count(False)
            fields = (12 if text else 6, number, slot, not text, offset, 4)
            definition += struct.pack("<B4xHH6xB5xHH", *fields)
        for name in columns:
            definition += struct.pack("<H", 2 * len(name)) + name.encode("utf-16-le")
        self.pages[page] = definition


def write_access(tables, path):
    writer, catalogue = _AccessWriter(), []
    for name, table in tables.items():
        catalogue.append({"Id": len(writer.pages), "Name": name, "Type": 1})
        writer.pages.append(b"")
        writer.table(table, catalogue[-1]["Id"])
    writer.table(catalogue, 2)
    path.write_bytes(b"".join(page.ljust(4096, b"\0") for page in writer.pages))
    return path


WRITERS = {".eiixml": write_xml, ".ewesqlite": write_sqlite, ".EwEmdb": write_access}


def write_texts(folder, texts, encoding="utf-8"):
    for name, text in texts.items():
        (folder / name).write_text(text, encoding=encoding)
    return folder


def assert_same(first, second, ignore=("source", "notes", "name")):
    """Compare webs or scenarios field by field, with NaN equal to NaN."""
    one, other = dataclasses.asdict(first), dataclasses.asdict(second)
    for field in set(one) - set(ignore):
        np.testing.assert_equal(one[field], other[field], err_msg=field)


def plain_balance(web):
    """B and EE of the living groups, where one of the two is unknown for each."""

    def column(field):
        return np.array([getattr(group, field) for group in web.groups], dtype=float)

    biomass, pb, qb, ee, pq = map(column, ("biomass", "pb", "qb", "ee", "pq"))
    living = column("is_detritus") == 0
    pb = np.where(np.isnan(pb), pq * qb, pb)
    qb = np.nan_to_num(np.where(np.isnan(qb), pb / pq, qb))
    accumulates = np.ones(len(living))
    if web.convention == "ewe":
        accumulates[[stage for stanzas in web.stanzas for stage in stanzas.groups]] = 0
    else:
        qb *= 1 - column("producer_share")
    fixed = (web.landings + web.discards * web.discard_mortality).sum(axis=1)
    fixed += column("accumulation") * accumulates + column("emigration") - column("immigration")
    rates = column("accumulation_rate") * accumulates + column("emigration_rate")
    demand = web.diet * qb + np.diag(rates)
    biomass[~living] = 0
    free = np.isnan(biomass)
    system = (np.diag(pb * ee) - demand)[np.ix_(free, free)]
    biomass[free] = np.linalg.solve(system, (fixed + demand[:, ~free] @ biomass[~free])[free])
    used = (fixed + demand @ biomass)[living] / (biomass * pb)[living]
    return biomass[living], np.where(np.isnan(ee[living]), used, ee[living])
