"""The sequence model: which rows of a sheet begin an entry, and what each line is."""

from collections.abc import Sequence

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn.utils.rnn import pad_sequence

from regesta.base.arrays import Array
from regesta.entries.evidence import LINE_FEATURES, ROW_FEATURES, Evidence
from regesta.entries.formulas import FORMULA_FEATURES
from regesta.entries.judging import SHIFTS, Verdict
from regesta.layout.kinds import Kind

_SURE = 0.02  # no chance of the marker's counts as nearer to 0 or 1 than this


def _contrast(rows: Tensor, starts: Tensor) -> Tensor:
    """How far each row looks like the sheet's other starts, and unlike the rest."""
    means = [
        ((own * rows).sum(0) - own * rows) / (own.sum() - own + 0.5)
        for own in (starts[:, None], 1 - starts[:, None])
    ]
    return (rows - (means[0] + means[1]) / 2) * (means[0] - means[1])


class SequenceModel(nn.Module):
    def __init__(self, width: int = 64) -> None:
        super().__init__()
        self.line = nn.Sequential(
            nn.Linear(LINE_FEATURES, width), nn.ReLU(), nn.Linear(width, width), nn.ReLU()
        )
        self.row = nn.Sequential(nn.Linear(2 * width + ROW_FEATURES, width), nn.Tanh())
        self.recurrent = nn.LSTM(2 * width + FORMULA_FEATURES + 1, width, 2, bidirectional=True)
        self.start = nn.Linear(2 * width, 1)
        self.in_context = nn.Sequential(nn.Linear(3 * width, width), nn.ReLU())
        self.of_line = nn.Linear(width, len(Kind) + len(SHIFTS))

    def forward(
        self, sheets: Sequence[tuple[Evidence, Array, Array]]
    ) -> list[tuple[Tensor, Tensor, Tensor]]:
        """From each sheet's evidence, votes and earlier chances of a start, to the logits of its
        rows' starts, of its lines' kinds and shifts, and to its rows' last hidden state."""
        inputs, encoded = [], []
        for evidence, votes, starts in sheets:
            lines = self.line(torch.from_numpy(evidence.lines)).float()
            row_of, empty = (
                torch.from_numpy(evidence.row_of),
                torch.zeros(len(votes), lines.shape[1]),
            )
            index = row_of[:, None].expand_as(lines)
            pooled = [
                empty.scatter_reduce(0, index, lines, how, include_self=False)
                for how in ("amax", "mean")
            ]
            rows = self.row(torch.cat([*pooled, torch.from_numpy(evidence.rows)], 1)).float()
            contrast = _contrast(rows, torch.from_numpy(starts))
            # The marker's own odds of a start are what the model corrects.
            marked = torch.from_numpy(evidence.rows[:, 0]).logit(_SURE)
            inputs.append(
                torch.cat([rows, contrast, torch.from_numpy(votes), marked[:, None] / 2], 1)
            )
            encoded.append((lines, row_of, marked))
        states = self.recurrent(pad_sequence(inputs))[0].float().unbind(1)
        return [
            (
                self.start(state[: len(rows)])[:, 0] + marked,
                self.of_line(self.in_context(torch.cat([lines, state[row_of]], 1))),
                state[: len(rows)],
            )
            for state, rows, (lines, row_of, marked) in zip(states, inputs, encoded, strict=True)
        ]

    def judge(self, evidence: Evidence, votes: Array, starts: Array) -> Verdict:
        with torch.inference_mode():
            return verdict_of(*self([(evidence, votes, starts.astype(np.float32))])[0])


def verdict_of(starts: Tensor, lines: Tensor, states: Tensor) -> Verdict:
    kinds, shifts = lines.float().tensor_split([len(Kind)], 1)
    return Verdict(
        *(t.numpy() for t in (starts.float(), kinds.softmax(1), shifts.softmax(1), states))
    )
