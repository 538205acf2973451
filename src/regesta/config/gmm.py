"""Training and aligning with HMM-GMM character models."""

from typing import Literal

from regesta.config.fields import Auto, setting
from regesta.config.shared import AlphabetConfig, Seed, Spaces


class AlignmentConfig(Spaces, group="gmm"):
    train_beam: float = setting(150.0, "The beam of training and alignment, in nats.", "10..650")


class GmmConfig(AlignmentConfig, AlphabetConfig, Seed, group="gmm"):
    states: int | Auto = setting(
        "auto", "States a character; auto fits them to each character's width.", "1..24"
    )
    states_per_frame: float = setting(
        0.6, "With states=auto, states for each frame of a character's mean width.", "0.1..1"
    )
    gaussians: int = setting(16, "The most Gaussians a state.", "1..512")
    frames_per_gaussian: float = setting(
        30.0, "A state gets no more Gaussians than its frames divided by this.", "1..10000"
    )
    splitting: Literal["double", "single"] = setting(
        "double", "Whether each split doubles a state's Gaussians, or adds one."
    )
    iterations: int = setting(
        2, "Passes after each split; with splitting=double, the last gets twice as many.", "1..50"
    )
    pass_frames: int = setting(
        0,
        "A corpus of several times this many frames is cut into parts, which take turns in all "
        "passes but those that finish the maximum-likelihood model; 0 means never.",
        "0..1000000000",
    )
    training: Literal["baum-welch", "viterbi"] = setting(
        "baum-welch", "Sum over all paths, or count the best one."
    )
    transform: Literal["none", "pca", "lda"] = setting(
        "lda", "The projection of the normalised features."
    )
    dimension: int = setting(24, "Dimensions after the projection.", "2..256")
    splice: int = setting(2, "With lda, frames stacked on each side.", "0..10")
    splice_step: int = setting(2, "With lda, the distance between stacked frames.", "1..10")
    mllt: bool = setting(True, "With lda, rotate the space to suit diagonal covariances.")
    variance_floor: float = setting(
        0.3, "The smallest variance, as a share of the variance within states.", "0.001..2"
    )
    variance_smoothing: float = setting(
        20.0, "Frames' worth of its state's variance that each Gaussian is given.", "0..1000"
    )
    train_scale: float = setting(
        1.0,
        "The weight of the optical scores in training; below 1 it softens alignments.",
        "0.01..1",
    )
    mmi_iterations: int = setting(3, "Passes of discriminative training.", "0..50")
    mmi_scale: float = setting(0.1, "The weight of the optical scores in those passes.", "0.01..1")
