"""Cells of an instance list, as spreadsheets rewrite them."""

import pytest

from tauten._model.errors import TautenError
from tauten_comparisons._benchmark.instances import read_instances

COMPOSED, DECOMPOSED = "règle", "re\N{COMBINING GRAVE ACCENT}gle"


def read_row(folder, name="a", listed="m", saved="m", value=""):
    (folder / f"{saved}.mzn").touch()
    path = folder / "list.csv"
    path.write_text(f'name;files;goal;value\n"{name}";{listed}.mzn;minimize;{value}\n', encoding="utf-8")
    [instance] = read_instances(path)
    return instance


@pytest.mark.parametrize(("listed", "saved"), [(COMPOSED, DECOMPOSED), (DECOMPOSED, COMPOSED)])
def test_accents_match_however_they_are_composed(tmp_path, listed, saved):
    instance = read_row(tmp_path, listed, listed, saved)
    assert instance.name == COMPOSED
    assert instance.files[0].samefile(tmp_path / f"{saved}.mzn")


@pytest.mark.parametrize(("cell", "value"), [("3.4E+01", 34), ("-1,2500e3", -1250), ("5E+00", 5)])
def test_an_exponent_with_every_digit_is_read(tmp_path, cell, value):
    assert read_row(tmp_path, value=cell).value == value


@pytest.mark.parametrize(("cell", "value"), [("153.675", 153.675), ("-0,25", -0.25), ("3.45E+01", 34.5)])
def test_a_decimal_is_read(tmp_path, cell, value):
    assert read_row(tmp_path, value=cell).value == value


def test_a_name_stays_on_one_line(tmp_path):
    assert read_row(tmp_path, name="two\nlines").name == "two lines"


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ({"value": "1.23E+11"}, "may have been rounded"),
        ({"value": "3.450,5"}, "not a whole number"),
        ({"name": "\x1b[32mgreen"}, "has a control character"),
        ({"listed": "x" * 5000}, "there is no file"),
    ],
)
def test_a_doubtful_cell_is_refused(tmp_path, cells, cause):
    with pytest.raises(TautenError, match=f"list.csv:2: .*{cause}"):
        read_row(tmp_path, **cells)
