import pytest

from lsap._bench import figures, summary
from lsap._bench.peers import PEERS
from lsap._bench.results import Cell
from lsap._bench.tables import duration
from lsap._methods import METHODS


def cell(family, method, seconds, n=100, seed=0):
    kind = "lsap" if method in METHODS else "peer" if method in PEERS else method
    status = "wrong" if seconds is None else "limit" if method == "read" else "ok"
    return Cell(family, n, seed, method, status, kind, 10, seconds)


def cells(family, **seconds):
    return [cell(family, method, time) for method, time in seconds.items()]


RACED = [
    *cells("a", auto=1, scipy=9, lap=2, pot=None, read=0.5, external=1.5),
    *cells("b", auto=1, scipy=8, lap=30),
    *cells("c", auto=None, scipy=1),
    *cells("d", auto=1, scipy=None),
]


def test_a_ratio_is_against_each_cases_fastest_correct_peer():
    heats = summary.races(RACED)[100]
    assert [race.ratio for race in heats] == [2, 8, None, None]
    table = summary.race_table(100, heats)
    assert table.rows[0] == ["a", "1.00 s", "2.00", "lap", "2.00 s", "2.00x"]
    assert [row[-1] for row in table.rows[-2:]] == ["4.00x", "2.00x"]
    assert "2 of 4" in table.note
    chart = figures.race_figure(100, heats)
    assert "wrong" in chart
    assert "no correct peer" in chart


def test_neither_the_read_nor_a_solver_that_was_ever_wrong_wins():
    extra = [cell("b", "auto", None, seed=1)]
    winners = [row[2] for row in summary.winner_table(RACED + extra).rows]
    assert winners == ["auto", "scipy", "scipy", "auto"]


def test_the_mean_against_scipy_says_what_it_covers():
    assert ["auto", "0.118 (2 of 4)"] in summary.scipy_table(RACED).rows


def test_growth_is_fitted_where_overhead_is_small():
    timed = [cell("a", "lp", 1e-9 * n**3, n) for n in (40, 160, 640)] + [cell("a", "lp", 1, 10)]
    assert summary.growth_table(timed).rows == [["a", "3.00"]]


def test_a_method_has_a_look_of_its_own_in_every_run():
    everyone = figures.styles(cell("a", name, 1) for name in [*METHODS, *PEERS])
    assert len({(look["color"], look["marker"]) for look in everyone.values()}) == len(everyone)
    assert figures.styles([cell("b", "lap", 1)])["lap"] == everyone["lap"]


@pytest.mark.parametrize(
    ("seconds", "text"), [(8.4e-7, "840 ns"), (0.0123456, "12.3 ms"), (0.99996, "1.00 s")]
)
def test_durations_have_three_digits(seconds, text):
    assert duration(seconds) == text
