"""A backward pass frees what was kept for it, unless the graph is retained."""

import gc
import weakref

import pytest

from skmorse._estimators.batches.tapes import Tape

torch = pytest.importorskip("torch")


def count_tapes():
    return sum(type(thing) is Tape for thing in gc.get_objects())


def test_a_loss_that_is_kept_holds_neither_tapes_nor_inputs(model, X):
    gc.collect()
    n_before = count_tapes()
    moved = 2 * X.requires_grad_()
    reference = weakref.ref(moved)
    loss = model(moved).sum()
    del moved
    assert count_tapes() > n_before
    loss.backward()
    assert count_tapes() == n_before
    assert reference() is None


def test_a_graph_serves_again_only_if_it_was_retained(model, X):
    loss = model(X.requires_grad_()).sum()
    (first,) = torch.autograd.grad(loss, X, retain_graph=True)
    (second,) = torch.autograd.grad(loss, X, create_graph=True)
    (last,) = torch.autograd.grad(loss, X)
    assert first.any()
    assert first.tolist() == second.tolist() == last.tolist()
    with pytest.raises(RuntimeError, match="backward through the graph a second time"):
        loss.backward()


@pytest.mark.parametrize("use_reentrant", [True, False])
def test_checkpointing_gives_the_same_gradient(model, X, use_reentrant):
    from torch.utils.checkpoint import checkpoint

    (expected,) = torch.autograd.grad(model(X.requires_grad_()).sum(), X)
    checkpoint(model, X, use_reentrant=use_reentrant).sum().backward()
    assert torch.equal(X.grad, expected)


def test_hooks_may_replace_the_saved_tensors(model, X):
    (expected,) = torch.autograd.grad(model(X.requires_grad_()).sum(), X)
    with torch.autograd.graph.saved_tensors_hooks(torch.clone, torch.clone):
        loss = model(X).sum()
    assert torch.equal(torch.autograd.grad(loss, X)[0], expected)
