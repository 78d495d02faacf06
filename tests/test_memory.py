"""The limits that a process runs under."""

import subprocess
import sys

import pytest

import pyzx_zxw as zxw
from pyzx_zxw import memory
from pyzx_zxw.tensor import routes

MB = 2**20


@pytest.mark.skipif(sys.platform != "linux", reason="other systems do not enforce the limit")
def test_the_budget_respects_ulimit():
    code = """
import resource, pytest, pyzx_zxw as zxw
resource.setrlimit(resource.RLIMIT_AS, (4 * 10**9, 4 * 10**9))
big = zxw.Calculus(12).identity(4)
for action, text in [
    (big.to_matrix, "may be used"),
    (lambda: zxw.ZBox(2).vector(2**31 - 1), "memory"),
    (lambda: zxw.tensorfy(big, max_memory=1e12), "ran out of memory"),
]:
    with pytest.raises(zxw.TooLargeError, match=text):
        action()
"""
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize(
    ("line", "below", "version"), [("0::/slurm/job", "", 0), ("5:memory:/slurm/job", "memory", 1)]
)
def test_a_limit_on_a_group_above_ours_counts_less_what_is_in_use(
    line, below, version, tmp_path, monkeypatch
):
    limit, use, idle = memory._FILES[version]
    parent = tmp_path / below / "slurm"
    (parent / "job").mkdir(parents=True)
    (tmp_path / "membership").write_text(f"3:cpu:/other\n{line}\n")
    (parent / "job" / limit).write_text("max\n")
    for name, text in (limit, 100 * MB), (use, 90 * MB), ("memory.stat", f"anon 5\n{idle} {20 * MB}"):
        (parent / name).write_text(f"{text}\n")
    monkeypatch.setattr(memory, "_GROUPS", tmp_path)
    monkeypatch.setattr(memory, "_MEMBERSHIP", tmp_path / "membership")
    monkeypatch.setattr(memory, "_groups", memory._groups.__wrapped__)
    assert memory.available_memory() == 30 * MB
    with pytest.raises(zxw.TooLargeError, match=r"25\.17 MB may be used"):
        zxw.Calculus(40).identity(2).to_matrix()


def test_a_slurm_job_without_a_group(monkeypatch):
    monkeypatch.setenv("SLURM_MEM_PER_CPU", "10")
    monkeypatch.setenv("SLURM_CPUS_ON_NODE", "2")
    assert memory.available_memory() < 20 * MB


@pytest.mark.parametrize("kind", [MemoryError, RecursionError])
def test_pythons_own_errors_are_explained(kind, monkeypatch):
    def fail(*_, **__):
        raise kind

    monkeypatch.setattr(routes, "_search", fail)
    g = zxw.Calculus(3).hadamard()
    for call in g.to_matrix, lambda: zxw.contraction_cost(g), lambda: zxw.tensorfy(g, exact=True):
        with pytest.raises(zxw.TooLargeError) as caught:
            call()
        assert isinstance(caught.value, kind)


@pytest.mark.parametrize(("dim", "steps"), [(10**7, 1), (3, 2 * 10**6), (3, 10**6), (10**6, 10**5)])
def test_a_huge_evolution_is_refused_at_once(dim, steps):
    terms = [(1, {0: name}) for name in ("X", "X^-1", "Z", "Z^-1")] + [(1, {0: "n"})] * (dim != 10**6)
    with pytest.raises(zxw.TooLargeError):
        zxw.evolution(1, dim, terms, 0.3, steps)
