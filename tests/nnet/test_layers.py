"""Our own pooling, dropout and CTC loss against PyTorch's."""

import pytest

torch = pytest.importorskip("torch")

from regesta.nnet.ctc_loss import ctc_loss  # noqa: E402
from regesta.nnet.layers import Dropout, MaxPool  # noqa: E402


@pytest.mark.parametrize("dtype", [torch.float32, torch.bfloat16])
@pytest.mark.parametrize("size", [(2, 2), (2, 1), (3, 2)])
def test_pooling_gives_pytorchs_values_and_gradients(dtype, size):
    torch.manual_seed(0)
    x = (torch.randint(-4, 4, (2, 19, 7, 9)) + 0.5).to(dtype).requires_grad_()  # with many ties
    ours, theirs = MaxPool(size)(x), torch.nn.MaxPool2d(size)(x)
    weights = torch.randn(theirs.shape).to(dtype)
    assert torch.equal(ours, theirs)
    assert torch.equal(*(torch.autograd.grad(y, x, weights)[0] for y in (ours, theirs)))


def test_dropout_drops_its_share_keeps_the_mean_and_follows_the_seed():
    found = []
    for seed in (1, 1, 2):
        torch.manual_seed(seed)
        found.append(Dropout(0.3)(torch.ones(200, 500)))
    assert float((found[0] == 0).float().mean()) == pytest.approx(0.3, abs=0.01)
    assert float(found[0].mean()) == pytest.approx(1, abs=0.01)
    assert torch.equal(found[0], found[1]) and not torch.equal(found[0], found[2])


@pytest.mark.parametrize(("frames", "sharpness"), [(1, 1), (6, 1), (40, 5), (400, 3)])
def test_the_ctc_loss_and_its_gradient_are_pytorchs(frames, sharpness):
    torch.manual_seed(frames)
    logits = (sharpness * torch.randn(frames, 5, 6)).requires_grad_()
    lengths = [0, 1, frames // 3, frames // 2, frames + 1]
    targets = [torch.randint(5, (length,)).tolist() for length in lengths]
    theirs = torch.nn.functional.ctc_loss(
        logits.double().log_softmax(2),
        torch.tensor([unit for units in targets for unit in units]),
        [frames] * 5,
        lengths,
        blank=5,
        reduction="sum",
        zero_infinity=True,
    ) / sum(lengths)
    ours = ctc_loss(logits, targets)
    assert ours.item() == pytest.approx(theirs.item(), rel=1e-4)
    gradients = [torch.autograd.grad(loss, logits)[0] * sum(lengths) for loss in (ours, theirs)]
    assert torch.allclose(*gradients, atol=1e-3)
