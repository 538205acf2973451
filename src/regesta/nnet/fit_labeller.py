"""Trains the network of people/network.py."""

import random
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice

import numpy as np
import torch
from torch import Tensor, nn

from regesta.base.arrays import Array
from regesta.people import network
from regesta.people.network import BUCKETS, CATEGORIES, HIDDEN, LAYERS, ROLES, TAGS, WIDTH
from regesta.people.text import Token

_BATCH_TOKENS, _POOL = 1100, 1500
_STEPS_A_REPORT = 200
_PEAK_RATE, _TABLE_RATE = 5e-3, 0.25
_PAIR_WIDTH, _KIND_WIDTH = 48, 16
_WORD_DROPOUT, _SPELLING_DROPOUT = 0.2, 0.06


@dataclass(frozen=True)
class Example:
    tokens: Sequence[Token]
    allowed: Array  # token by tag: whether the labels admit it, as some corpora's are coarser
    roles: Array  # by token; -1 where unknown
    language: int
    fields: Array  # rows of first token, last token, category and person


class Labeller(nn.Module):
    def __init__(self, languages: int) -> None:
        super().__init__()
        self.table = nn.Embedding(BUCKETS, WIDTH, sparse=True)
        nn.init.normal_(self.table.weight, std=0.05)
        self.lstm = nn.LSTM(2 * WIDTH, HIDDEN, LAYERS, bidirectional=True)
        self.tags, self.roles = nn.Linear(2 * HIDDEN, TAGS), nn.Linear(2 * HIDDEN, len(ROLES))
        self.language = nn.Linear(2 * HIDDEN, languages)
        self.kind = nn.Embedding(len(CATEGORIES), _KIND_WIDTH)
        self.gap = nn.Embedding(network.GAPS, _PAIR_WIDTH)
        nn.init.normal_(self.gap.weight, std=0.2)
        self.later = nn.Linear(4 * HIDDEN + _KIND_WIDTH, _PAIR_WIDTH)
        self.earlier = nn.Linear(4 * HIDDEN + _KIND_WIDTH, _PAIR_WIDTH)
        self.link = nn.Linear(_PAIR_WIDTH, 1)

    def states(self, records: Sequence[Sequence[Token]]) -> Tensor:
        """Record by token by width. A shorter record's end is padded with zeros."""
        found = [network.features(token.text, token.glued) for token in chain(*records)]
        sizes = np.array([len(grams) for grams, _ in found])
        buckets = np.fromiter(
            chain.from_iterable(grams + whole for grams, whole in found), np.int64
        )
        parts = np.column_stack([sizes, np.ones((len(found), 3), int)])
        weights = np.column_stack([sizes**-0.5, np.ones((len(found), 3))])
        if self.training:  # so that it learns to go by the context too
            draws = torch.rand(len(found)).numpy()
            weights[:, 1] *= draws > _WORD_DROPOUT
            weights[:, 0] *= draws > _SPELLING_DROPOUT
        starts = np.cumsum(sizes + 3) - sizes - 3
        # Each row that the batch uses is taken once, which keeps the table's gradient small.
        rows, inverse = np.unique(buckets, return_inverse=True)
        vectors = nn.functional.embedding_bag(
            torch.from_numpy(inverse),
            self.table(torch.from_numpy(rows)),
            torch.from_numpy(np.column_stack([starts, starts + sizes]).ravel()),
            mode="sum",
            per_sample_weights=torch.from_numpy(np.repeat(weights.ravel(), parts.ravel())).float(),
        ).view(len(found), -1)
        padded = nn.utils.rnn.pad_sequence(list(torch.split(vectors, list(map(len, records)))))
        states: Tensor = self.lstm(padded)[0]
        return states.transpose(0, 1)

    def _link_loss(self, states: Tensor, batch: Sequence[Example]) -> Tensor:
        """Any earlier field of the same person is a right link."""
        most = max(1, *(len(example.fields) for example in batch))
        fields = np.zeros((len(batch), most, 4), np.int64)
        for n, example in enumerate(batch):
            fields[n, : len(example.fields)] = example.fields
        firsts, lasts, kinds, persons = torch.from_numpy(fields).unbind(2)
        rows = torch.arange(len(batch))[:, None]
        vectors = torch.cat([states[rows, firsts], states[rows, lasts], self.kind(kinds)], 2)
        gaps = torch.from_numpy(np.array([network.gaps(f[:, 0], f[:, 1]) for f in fields]))
        counts = nn.functional.one_hot(gaps, network.GAPS).sum(1).float()
        pairs = self.later(vectors)[:, :, None] + self.earlier(vectors)[:, None]
        scores = self.link((pairs + counts @ self.gap.weight).relu())[..., 0]
        itself, earlier = torch.eye(most).bool(), torch.ones(most, most).tril(-1).bool()
        scores = scores.masked_fill(~earlier, -1e4).masked_fill(itself, 0).log_softmax(2)
        right = (persons[:, :, None] == persons[:, None]) & earlier
        right |= itself & ~right.any(2, keepdim=True)
        loss: Tensor = -scores.masked_fill(~right, -1e4).logsumexp(2)[persons > 0].sum()
        return loss

    def losses(self, batch: Sequence[Example]) -> Tensor:
        """Of the tags, the roles, the language and the links, each for a token."""
        states = self.states([example.tokens for example in batch])
        lengths = torch.tensor([len(example.tokens) for example in batch])
        flat = states[torch.arange(states.shape[1]) < lengths[:, None]]
        allowed = torch.from_numpy(np.concatenate([example.allowed for example in batch]))
        roles = torch.from_numpy(np.concatenate([example.roles for example in batch]))
        languages = torch.tensor([example.language for example in batch])
        entropy = nn.functional.cross_entropy
        parts = [
            -self.tags(flat).log_softmax(1).masked_fill(~allowed, -1e4).logsumexp(1).sum(),
            0.4 * entropy(self.roles(flat), roles, ignore_index=-1, reduction="sum"),
            entropy(self.language(states.mean(1)), languages, reduction="sum"),
            self._link_loss(states, batch),
        ]
        return torch.stack(parts) / len(flat)

    def arrays(self) -> dict[str, Array]:
        weights = {name: value.numpy() for name, value in self.state_dict().items()}
        table = weights.pop("table.weight")
        scales = np.abs(table).max(1) / 127
        arrays = {"table": np.round(table / scales[:, None]).astype(np.int8), "scales": scales}
        return arrays | {name: value.astype(np.float16) for name, value in weights.items()}


def _batches(examples: Iterator[Example], rng: random.Random) -> Iterator[list[Example]]:
    """Of records that are about equally long."""
    while pool := sorted(islice(examples, _POOL), key=lambda example: len(example.tokens)):
        batches: list[list[Example]] = [[]]
        for example in pool:
            if batches[-1] and (len(batches[-1]) + 1) * len(example.tokens) > _BATCH_TOKENS:
                batches.append([])
            batches[-1].append(example)
        rng.shuffle(batches)
        yield from batches


def fit(
    examples: Iterable[Example],
    languages: Sequence[str],
    steps: int,
    report: Callable[[int, list[float]], None],
    seed: int = 0,
) -> dict[str, Array]:
    """Each example is seen once. `report` gets the step and the mean losses since the last call."""
    torch.manual_seed(seed)
    torch.set_flush_denormal(True)
    model = Labeller(len(languages))
    table = model.table.weight
    dense = [parameter for parameter in model.parameters() if parameter is not table]
    optimiser = torch.optim.AdamW(dense, _PEAK_RATE, (0.9, 0.98), weight_decay=0.02, fused=True)
    squares, recent = torch.full((BUCKETS,), 1e-8), []
    for step, batch in enumerate(islice(_batches(iter(examples), random.Random(seed)), steps), 1):
        share = min(step / 40, 1.0, 1.6 * (1 - step / steps) + 0.01)
        optimiser.param_groups[0]["lr"] = _PEAK_RATE * share
        losses = model.losses(batch)
        model.zero_grad()
        losses.sum().backward()  # type: ignore[no-untyped-call]
        nn.utils.clip_grad_norm_(dense, 1.0)
        optimiser.step()
        assert table.grad is not None
        with torch.no_grad():  # Adagrad, with one sum of squares a row
            rows, gradient = table.grad._indices()[0], table.grad._values()
            squares[rows] += gradient.square().mean(1)
            table[rows] -= _TABLE_RATE * share**0.5 * gradient / squares[rows, None].sqrt()
        recent.append(losses.detach())
        if step % _STEPS_A_REPORT == 0 or step == steps:
            report(step, torch.stack(recent).mean(0).tolist())
            recent.clear()
    return model.arrays() | {"languages": np.array(languages)}
