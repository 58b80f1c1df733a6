import numpy as np
import pytest

from littoral.core.cache import recall, remember
from littoral.core.lanes import maths
from littoral.core.lanes.function import Function
from littoral.core.lanes.machine import Program


def mapped(operation, values, width=8):
    function = Function("map", width, arrays=2, counts=1)
    source, target = function.arrays
    with function.repeat(function.counts[0]) as block:
        target[block * width] = operation(source[block * width])
    results = np.empty_like(values)
    Program([function]).call("map", values, results, len(values) // width)
    return results


def test_exp_and_log_are_right_to_the_last_few_digits():
    powers = np.linspace(-700, 700, 8000)
    assert mapped(maths.exp, powers) == pytest.approx(np.exp(powers), rel=1e-15, abs=0)
    sizes = np.concatenate([np.exp(powers), np.linspace(0.5, 2, 8000)])
    assert mapped(maths.log, sizes) == pytest.approx(np.log(sizes), rel=1e-15, abs=0)
    assert list(mapped(maths.exp, np.array([-np.inf, -1e30, 0.0] * 8))[:3]) == [0, 0, 1]


def test_random_numbers_are_standard_and_do_not_depend_on_the_width():
    keys = np.arange(80_000.0)
    normal = mapped(maths.normal, keys)
    assert (normal.mean(), normal.std(), (normal**4).mean()) == pytest.approx((0, 1, 3), abs=0.05)
    assert abs(np.corrcoef(normal[1:], normal[:-1])[0, 1]) < 0.015
    assert (normal == mapped(maths.normal, keys, width=1)).all()


def test_a_damaged_or_unwritable_cache_is_passed_over(tmp_path, monkeypatch):
    monkeypatch.setenv("LITTORAL_CACHE", str(tmp_path))
    remember("topic", "key", b"content")
    assert recall("topic", "key") == b"content"
    (tmp_path / "topic/key").write_bytes((tmp_path / "topic/key").read_bytes()[:-1])
    assert recall("topic", "key") is None
    monkeypatch.setenv("LITTORAL_CACHE", str(tmp_path / "topic/key"))
    remember("topic", "key", b"content")
    assert recall("topic", "key") is None
