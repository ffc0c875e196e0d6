"""One of the two processes of the test of `DistributedDataParallel`. It fits on its own shard.

Usage: python one_rank.py FOLDER RANK
"""

import pickle
import sys
from datetime import timedelta
from pathlib import Path

import torch

from skmorse.torch import FiberedLayer

folder = Path(sys.argv[1])
rank = int(sys.argv[2])
shard = torch.load(folder / "shards.pt")[rank]
estimator = pickle.loads((folder / "estimator.pickle").read_bytes()).fit(shard)
model = torch.nn.Sequential(torch.nn.Linear(2, 2, bias=False), FiberedLayer(estimator))
torch.nn.init.eye_(model[0].weight)

torch.distributed.init_process_group(
    "gloo", (folder / "rendezvous").as_uri(), timedelta(minutes=4), world_size=2, rank=rank
)
parallel = torch.nn.parallel.DistributedDataParallel(model.half().double())
output = parallel(shard)
output.sum().backward()
result = {"output": output, "gradient": model[0].weight.grad, "state": dict(model.state_dict())}
torch.save(result, folder / f"result_{rank}.pt")
torch.distributed.destroy_process_group()
