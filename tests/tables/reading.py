"""Read losses as a model does, from a file that the test writes."""

import openpyxl

import xlrisk

MODEL = """
[losses]
file = "{file}"
columns = {columns}
{extra}
[buyer]
measure = "TVaR(50%)"
[[sellers]]
premium = "EV(20%)"
"""


def source(folder, content=None, file="losses.csv", extra="", columns='["Loss"]'):
    if content is not None:
        (folder / file).write_bytes(content if isinstance(content, bytes) else content.encode())
    (folder / "model.toml").write_text(MODEL.format(file=file, extra=extra, columns=columns), encoding="utf-8")
    return xlrisk.load(folder / "model.toml").source


def workbook(folder, rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(folder / "losses.xlsx")
    return {"file": "losses.xlsx"}
