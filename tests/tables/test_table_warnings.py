CLAIM = """
import cvxpy as cp
import lpcheck as lc

@lc.claim(n=lc.integers(1))
def corners(n):
    x = cp.Variable((2, 2), integer=[(0, 0), (1, 1)])
    return lc.optimum(cp.Problem(cp.Maximize(cp.sum(x)), [2 * x <= n])) <= 2 * n
"""


def test_a_table_says_where_a_program_can_be_read_in_two_ways(lpcheck, tmp_path):
    (tmp_path / "mine.py").write_text(CLAIM)
    run = lpcheck("table", f"{tmp_path / 'mine.py'}:corners", "n=1..2", "--out", tmp_path / "t.csv")
    assert "first warning" in run.out and "at n=1, the indices of" in run.out
