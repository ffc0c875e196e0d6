"""What cannot fit is refused before any long work, with a way out that works."""

import re
import subprocess
import sys

import numpy as np
import pytest

from skmorse import MultiparameterLandscape
from skmorse._reading.clouds.space import Space
from skmorse._support import limits, memory
from skmorse.filtrations import Delaunay, Rips
from skmorse.functions import Column

UNDER_A_CAP = """
import resource, numpy, skmorse
resource.setrlimit(resource.{}, (4 * 10**9, -1))
try:
    skmorse.filtrations.Rips().reduce(numpy.random.default_rng(0).random((14_000, 2)))
except ValueError as error:
    print(error)
"""


def never_called(*arguments):
    raise AssertionError("The refusal came late.")


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces these limits")
@pytest.mark.parametrize("limit", ["RLIMIT_AS", "RLIMIT_DATA"])
def test_the_budget_respects_ulimit(limit):
    message = subprocess.check_output([sys.executable, "-c", UNDER_A_CAP.format(limit)], text=True)
    assert re.search(r"14,000 points.* the limit is [01]\.\d GiB", message)


@pytest.mark.parametrize(
    ("groups", "files", "expected"),
    [
        ("0::/slurm/job/step", {"slurm/job/step": "max", "slurm/job": 700, "slurm": 900}, 700),
        ("0::/slurm/job", {"slurm/job": 500, "slurm/other": 100}, 500),
        ("0::/outside/the/container", {"": 300}, 300),
        (
            "4:cpu,memory:/a/b\n3:pids:/c\n0::/",
            {"memory/a/b": 2**63, "memory/a": 600, "memory/c": 1},
            600,
        ),
        ("0::/", {}, np.inf),
    ],
)
def test_the_budget_respects_nested_control_groups(tmp_path, groups, files, expected):
    (tmp_path / "proc/self").mkdir(parents=True)
    (tmp_path / "proc/self/cgroup").write_text(groups + "\n")
    for group, limit in files.items():
        (folder := tmp_path / "sys/fs/cgroup" / group).mkdir(parents=True, exist_ok=True)
        name = "memory.limit_in_bytes" if group.startswith("memory") else "memory.max"
        (folder / name).write_text(f"{limit}\n")
    assert memory._group_memory(tmp_path) == expected


def test_delaunay_is_refused_at_once_and_its_way_out_works(monkeypatch):
    points = np.random.default_rng(0).random((500_000, 4))
    monkeypatch.setattr(limits, "available_memory", lambda: 2**28)
    with pytest.raises(ValueError, match=r"GiB.*subsample to about [\d,]+ points") as refusal:
        Delaunay(never_called, coordinates=[0, 1, 2]).reduce(points)
    n_points = int(re.search(r"about ([\d,]+) points", str(refusal.value))[1].replace(",", ""))
    assert len(Delaunay(Column(3)).reduce(points[:n_points])) > n_points > 1000


def test_sparse_cliques_are_refused_before_any_is_listed(monkeypatch):
    points = np.random.default_rng(0).random((100_000, 2))
    monkeypatch.setattr(limits, "available_memory", lambda: 2**34)
    monkeypatch.setattr(Space, "close_pairs", never_called)
    with pytest.raises(ValueError, match=r"\de\+0[78] simplices of dimension 3.*Lower max_scale"):
        Rips(never_called, max_scale=0.012).build(points, 3)
    with pytest.raises(ValueError, match=r"H6 of 100,000 points.*visiting.*Lower the degree"):
        Rips(never_called, max_scale=0.012).reduce(points, 6)


@pytest.mark.filterwarnings("error")
def test_a_huge_grid_gets_a_warning_before_any_work():
    estimator = MultiparameterLandscape(filtration=Rips([never_called] * 3))
    with pytest.raises(UserWarning, match="6,250,000 points on 485,199 lines.*resolution"):
        estimator.fit([np.eye(3)])
