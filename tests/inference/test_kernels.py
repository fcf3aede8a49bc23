"""The kernels' plain forms, which a short command uses in their place."""

import subprocess
import sys

import numpy as np
import outsample
import pandas as pd
import pytest
from outsample.inference import cones
from outsample.linear.kernels import Kernel, plain_if_small
from scipy import optimize


def table_of(rng, rows, models):
    table = pd.DataFrame(rng.standard_normal((rows, models + 1)) * rng.uniform(1, 1.3, models + 1))
    table.index = pd.period_range("2000-01", periods=rows, freq="M", name="date")
    return table.rename(columns=lambda place: f"m{place}" if place else "actual")


@pytest.mark.parametrize(
    ("rows", "models", "options"),
    [
        (200, 10, {"nested": True}),
        (60, 5, {"nested_chain": True, "horizon": 4, "exclude": "2002-01:2002-05"}),
        (40, 30, {"tests": ["mcs_range", "mcs_max", "mcs_min", "mcs_ewc", "spa"]}),
        (90, 2, {"bootstrap": "block", "block_length": 7}),
    ],
)
def test_they_give_the_compiled_results(rng, monkeypatch, rows, models, options):
    table = table_of(rng, rows, models)
    compiled = outsample.compare(table, **options).tests
    monkeypatch.setattr(Kernel, "compiled", property(lambda _: pytest.fail("it was compiled")))
    with plain_if_small():
        plain = outsample.compare(table, **options).tests
    pd.testing.assert_frame_equal(plain, compiled, rtol=1e-10, atol=1e-13)


@pytest.mark.parametrize("correlation", [-0.12, 0.0, 0.95, 0.9999])
def test_the_plain_minimum_is_scipys(rng, correlation):
    gram = np.full((8, 8), correlation) + (1 - correlation) * np.eye(8)
    signs = rng.choice([-1, 1], 8)
    gram, linear = gram * np.outer(signs, signs), rng.standard_normal((300, 8))
    root = np.linalg.cholesky(gram)
    shifted = -np.linalg.solve(root, linear.T).T
    expected = [optimize.nnls(root.T, b)[1] ** 2 - b @ b for b in shifted]
    found = cones._nonnegative_minimum.plain(gram[None], linear[None])
    np.testing.assert_allclose(found[0], expected, rtol=1e-7, atol=1e-9)


def test_a_singular_cone_goes_to_the_kernel():
    gram, linear = np.ones((1, 3, 3)), -np.ones((1, 1, 3))
    with plain_if_small():
        assert cones._nonnegative_minimum(gram, linear)[0, 0] == pytest.approx(-1)


def test_the_command_needs_no_numba_for_a_small_table(rng, tmp_path):
    table_of(rng, 200, 10).to_csv(tmp_path / "f.csv")
    script = "import sys; sys.modules['numba'] = None; from outsample.cli import main; main()"
    command = [sys.executable, "-c", script, "compare", "f.csv", "--nested", "--all"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0 and "qlr_i" in done.stdout, done.stderr
