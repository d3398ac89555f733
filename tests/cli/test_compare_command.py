"""`lpcheck compare`, as a user runs it."""

import csv
from fractions import Fraction as F

import pytest

from lpcheck.checker.fields import rational

NAMES = ["=1+1", "<script>alert(1)</script>", r"$\broken{ & 100%", "*a|b"]
SAIPE = ["--count", "in poverty", "--size", "population 5-17", "--in-need", "--json"]


@pytest.fixture
def table(tmp_path):
    path = tmp_path / "units.csv"
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([("name", "rho"), *zip(NAMES, (0.1, 0.2, 0.6, 0.9), strict=True)])
    return path


def test_shares_need_no_other_option(lpcheck, table):
    facts = lpcheck("compare", table, "--share", "rho", "--json").json
    assert (facts["units"], facts["mean"], facts["gini"]) == (4, "9/20", "7/18")
    assert facts["ula"] == {"low": "21/200", "high": "21/200"}
    run = lpcheck("compare", table, "--share", "rho")
    assert run.code == 0
    assert "ULA wins" in run.out and "mean 0.45" in run.out


def test_without_a_file_it_runs_the_example(lpcheck, tmp_path):
    run = lpcheck("compare", "--plot", tmp_path / "example.svg")
    assert "beta-distributed" in run.out
    assert "<svg" in (tmp_path / "example.svg").read_text()


def test_names_stay_text(lpcheck, table, tmp_path):
    def written(suffix):
        path = tmp_path / f"out{suffix}"
        assert lpcheck("compare", table, "--share", "rho", "--out", path).code == 0
        return path.read_text()

    assert [row[0] for row in csv.reader(written(".csv").splitlines())][1:] == ["'=1+1", *NAMES[1:]]
    page = written(".html")
    assert "<script>" not in page and "&lt;script&gt;" in page
    assert r"{\$\textbackslash{}broken\{ \& 100\%}" in written(".tex")
    assert r"\*a\|b" in written(".md")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["TABLE", "--share", "rho", "--out", "TABLE"], "would be lost"),
        (["TABLE", "--share", "rho", "--plot", "units.bmp"], ".png"),
        (["TABLE", "--share", "rho", "--seed", "1"], "leave it out"),
        (["--share", "rho"], "no FILE"),
        (["no-such-file.csv", "--share", "rho"], "cannot be opened"),
    ],
)
def test_bad_input_gets_one_line(lpcheck, table, words, message):
    before = table.read_bytes()
    run = lpcheck("compare", *(table if word == "TABLE" else word for word in words))
    assert (run.code, run.err.count("\n"), table.read_bytes()) == (2, 1, before)
    assert message in run.err


@pytest.mark.parametrize(
    ("state", "units", "mean", "gini"),
    [("NY", 681, "0.869756", "0.045335"), ("UT", 41, "0.893862", "0.030720")],
)
def test_the_census_bureaus_districts(lpcheck, shared, state, units, mean, gini):
    facts = lpcheck(
        "compare", shared / "data/ussd21.xls", *SAIPE, "--where", f"state postal code={state}"
    ).json
    rounded = [round(rational(facts[name], name), 6) for name in ("mean", "gini")]
    assert [facts["units"], *rounded] == [units, F(mean), F(gini)]
