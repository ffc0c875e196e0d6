"""FreeSolv with a function that is learned through a FiberedLayer, on the usual folds.

A small network turns each atom's charge and element into a value, which filters the molecule in
both directions. It starts as the charge, and is trained on the training rows of each fold alone.
"""

from importlib.util import find_spec
from typing import Any

import numpy as np
from sklearn.pipeline import make_union

import skmorse
from benchmarks.accuracy.tasks import Task, freesolv
from benchmarks.inputs import Array
from benchmarks.measure import heading, row
from skmorse import FiberedImage
from skmorse.filtrations import Rips
from skmorse.functions import Column
from skmorse.lines import LineGrid

N_EPOCHS = 20
BATCH_SIZE = 32
LEARNING_RATE = 5e-3
WIDTH = 32
CHARGE, LOG_ELEMENT = 3, 4  # columns


def fitted_images(clouds: list[Array]) -> FiberedImage:
    """Return the estimator to train through. Its box has room for any value of a tanh."""
    images = FiberedImage(6, weight="uniform", filtration=Rips(Column(3)), lines=LineGrid(3, 4))
    clouds = [cloud[:, :4] for cloud in clouds]
    largest_scale = images.fit(clouds).box_[1, 0]
    return images.set_params(box=[[0, -1], [largest_scale, 1]]).fit(clouds[:1])


def learn(clouds: list[Array], targets: Array, train: Any) -> tuple[list[Array], Array]:
    """Return all clouds with the learned value in place of the charge, and the predictions."""
    import torch
    from torch.nn import Linear, Sequential, SiLU

    torch.manual_seed(0)
    torch.set_num_threads(1)
    estimator = fitted_images([clouds[i] for i in train])
    layer = skmorse.torch.FiberedLayer(estimator)
    n_features = 2 * len(estimator.get_feature_names_out())
    correction = Sequential(Linear(2, WIDTH), SiLU(), Linear(WIDTH, 1))
    for parameter in correction[-1].parameters():
        torch.nn.init.zeros_(parameter)
    head = Sequential(Linear(n_features, WIDTH), SiLU(), Linear(WIDTH, 1))
    molecules = [torch.tensor(cloud, dtype=torch.float32) for cloud in clouds]
    mean, deviation = targets[train].mean(), targets[train].std()

    def values_of(atoms: Any) -> Any:
        return torch.tanh(atoms[:, [CHARGE]] + correction(atoms[:, [CHARGE, LOG_ELEMENT]]))

    def predict(rows: Any) -> Any:
        atoms = torch.cat([molecules[i] for i in rows])
        sizes = [len(molecules[i]) for i in rows]
        values = values_of(atoms)
        tables = [torch.cat([atoms[:, :3], sign * values], dim=1) for sign in (1, -1)]
        features = torch.cat([layer(table.split(sizes)) for table in tables], dim=1)
        return mean + deviation * head(features)[:, 0]

    random = np.random.default_rng(0)
    n_batches = len(train) // BATCH_SIZE
    optimizer = torch.optim.Adam([*correction.parameters(), *head.parameters()])
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimizer, LEARNING_RATE, N_EPOCHS * n_batches)
    for _ in range(N_EPOCHS):
        for rows in np.array_split(random.permutation(train), n_batches):
            optimizer.zero_grad()
            (predict(rows) - torch.tensor(targets[rows])).square().mean().backward()
            optimizer.step()
            schedule.step()

    with torch.no_grad():
        learned = [cloud.copy() for cloud in clouds]
        for cloud, atoms in zip(learned, molecules, strict=True):
            cloud[:, [CHARGE]] = values_of(atoms).numpy()
        return learned, predict(np.arange(len(clouds))).numpy()


def error_of_model(task: Task) -> float:
    """Score the column of the charges, in both directions."""
    both_ways = (Rips(Column(CHARGE, down), coordinates=[0, 1, 2]) for down in (False, True))
    view = make_union(*(FiberedImage(weight="uniform", filtration=x) for x in both_ways))
    return task.score(task.model(view))


def main() -> None:
    if find_spec("torch") is None:
        print("\nSkipping the learned function: PyTorch is not installed.")
        return
    if (task := freesolv()) is None:
        return
    heading("FreeSolv, one function", "error, kcal/mol", "FiberedRegressor", "its own network")
    row("scale, charge", f"{error_of_model(task):.2f}", "")

    clouds = [np.column_stack([atoms[:, :4], np.log(atoms[:, 4])]) for atoms in task.X]
    of_model = []
    of_network = []
    for train, test in task.cv.split(clouds):
        learned, predicted = learn(clouds, task.y, train)
        of_model.append(error_of_model(task._replace(X=learned, cv=[(train, test)])))
        of_network.append(np.sqrt(np.mean((predicted[test] - task.y[test]) ** 2)))
    row("scale, a learned function", f"{np.mean(of_model):.2f}", f"{np.mean(of_network):.2f}")


if __name__ == "__main__":
    main()
