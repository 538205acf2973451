"""The learned line finder: from a bare scan to its baselines, whatever the size of its writing."""

from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np
import torch

from regesta.base.arrays import Array, load_arrays, save_arrays
from regesta.base.errors import RegestaError
from regesta.corpus.model import Line
from regesta.layout.baselines import trace_baselines
from regesta.layout.ink import SPACING, outlined, page_ink
from regesta.nnet.devices import device
from regesta.nnet.model import to_arrays, to_tensors
from regesta.nnet.unet import BASELINE, END, MULTIPLE, SIZE, START, STRIDE, UNet

_VERSION = 1
_FIRST_PIXELS, _MOST_PIXELS = 1.3e6, 12e6
_FAINTEST = 0.25
_SMALLEST_SIDE = 32
_NEAR_ENOUGH = 0.12  # in the log of the size


@dataclass
class Finder:
    network: UNet

    def _maps(self, scan: Array, zoom: float) -> tuple[Array, Array]:
        """The network's maps, and the scan's pixels for each of theirs, across and down."""
        ink = page_ink(scan, zoom)
        padded = np.pad(ink, [(0, -side % MULTIPLE) for side in ink.shape])
        with torch.inference_mode():
            maps = self.network(torch.from_numpy(padded)[None].to(device()))[0].contiguous()
            maps[:SIZE].sigmoid_()
        kept = maps[:, : len(ink) // STRIDE, : ink.shape[1] // STRIDE].cpu().numpy()
        # With no ink to go by, the network takes the scan's edges for a sign of lines.
        inked = cv2.dilate(
            (ink > _FAINTEST).astype(np.uint8), np.ones((SPACING, 3 * SPACING), np.uint8)
        )
        kept[BASELINE] *= inked[: 2 * kept.shape[1] : STRIDE, : 2 * kept.shape[2] : STRIDE]
        return kept, STRIDE * np.divide(scan.shape, ink.shape)[::-1]

    def find(self, scan: Array) -> list[Line]:
        """Lines from the top. A first look tells how far to zoom for the next."""
        if min(scan.shape) < _SMALLEST_SIDE:
            return []
        zoom, most = ((pixels / scan.size) ** 0.5 for pixels in (_FIRST_PIXELS, _MOST_PIXELS))
        for _ in range(3):
            maps, scale = self._maps(scan, zoom)
            sizes = maps[SIZE][maps[BASELINE] > 0.5]
            size = float(np.median(sizes)) if sizes.size > 20 else 0.0
            if abs(size) < _NEAR_ENOUGH or (size < 0 and zoom == most):
                break
            zoom = min(most, zoom / np.exp(size))
        spacing = SPACING / STRIDE * np.exp(np.clip(size, -0.3, 0.3))
        traces = trace_baselines(maps[BASELINE], maps[START], maps[END], spacing)
        baselines = sorted(((trace + 0.5) * scale for trace in traces), key=lambda b: b[0, 1])
        return [
            outlined(f"line{number}", baseline, spacing * scale[1], scan.shape)
            for number, baseline in enumerate(baselines, 1)
        ]

    def save(self, path: Path) -> None:
        about = {"version": _VERSION, "channels": self.network.channels}
        save_arrays(path, to_arrays(self.network.state_dict(), "weights/") | about)

    @classmethod
    def load(cls, path: Path) -> "Finder":
        arrays = load_arrays(path)
        if arrays.get("version", _VERSION) != _VERSION:
            raise RegestaError(f"{path}: a line finder of a later release; upgrade Regesta")
        try:
            network = UNet(tuple(arrays["channels"].tolist()))
            network.load_state_dict(to_tensors(arrays, "weights/"))
        except (KeyError, TypeError, ValueError, RuntimeError):
            raise RegestaError(f"{path}: not a line finder, or a damaged one") from None
        return cls(network.to(device()).eval())
