import pytest

from orbsieve.kernels import cache
from orbsieve.kernels.jit import compiled
from orbsieve.support.errors import OrbsieveWarning


def double(x):
    return 2 * x


def is_loaded():
    """Whether a new process would find the kernel on disk."""
    kernel = compiled(double)
    assert kernel(21) == 42
    return bool(kernel.stats.cache_hits)


@pytest.mark.parametrize(
    "damage", [lambda b: b"", lambda b: b[: len(b) // 2], lambda b: b[:-99] + bytes(99)]
)
def test_a_damaged_kernel_is_compiled_again(tmp_path, monkeypatch, damage):
    monkeypatch.setattr(cache, "kernel_folder", lambda: tmp_path)
    assert (is_loaded(), is_loaded()) == (False, True)
    (file,) = tmp_path.iterdir()
    file.write_bytes(damage(file.read_bytes()))
    assert (is_loaded(), is_loaded()) == (False, True)


def test_a_cache_that_cannot_be_written_is_named_and_costs_only_time(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setattr(cache, "kernel_folder", lambda: tmp_path / "file" / "kernels")
    with pytest.warns(OrbsieveWarning, match="cannot write .*kernels"):
        assert not is_loaded()
