"""The shape and the training of a network."""

from typing import Literal

from regesta.config.fields import Auto, Config, setting
from regesta.config.shared import AlphabetConfig, Fillers, OpticalKind, Seed, StartingModel


class NetworkConfig(OpticalKind, AlphabetConfig, Fillers, Seed, StartingModel, group="network"):
    start_from_alignments: bool = setting(
        True, "Whether a GMM's alignments guide the start of training."
    )
    trainer: Literal["auto", "epochs", "steps"] = setting(
        "auto",
        "epochs stops early by the validation pages. steps streams its lines for fit_steps, with "
        "its own optimiser and distortions; auto takes it for cut=band.",
    )
    blstm_cells: int = setting(100, "Cells each way in a layer of blstm.", "1..2048")
    blstm_layers: int = setting(1, "Layers of blstm.", "1..10")
    conv_channels: tuple[int, ...] = setting(
        (16, 32, 48, 64), "Filters of each convolution of crnn.", "1..1024"
    )
    conv_pool_rows: tuple[int, ...] = setting(
        (1, 2, 2, 2), "Rows pooled after each convolution.", "1..8"
    )
    conv_pool_columns: tuple[int, ...] = setting(
        (1, 2, 1, 1), "Columns pooled after each convolution.", "1..8"
    )
    conv_first_stride: int = setting(
        2, "The stride of the first convolution, whose kernel is three strides wide.", "1..4"
    )
    batch_norm: bool = setting(True, "Batch normalisation after each convolution.")
    crnn_cells: int = setting(96, "Cells each way in a recurrent layer of crnn.", "1..2048")
    crnn_layers: int = setting(2, "Recurrent layers of crnn.", "1..10")
    dropout: float = setting(0.2, "Dropout around the recurrent layers.", "0..0.9")
    distortion: float = setting(
        1.0, "The strength of the distortions made on the fly; 0 turns them off.", "0..3"
    )
    distortion_models: bool = setting(
        True,
        "With trainer=epochs, whether those include the degradation models and contrast.",
    )
    ctc_loss: Literal["mean", "sum"] = setting(
        "mean", "With trainer=epochs, whether a batch's loss is divided by its characters."
    )
    gradient_limit: float = setting(
        3.0, "With trainer=epochs, the longest gradient; 0 means any.", "0..1000000"
    )
    kept_weights: Literal["averaged", "best", "last"] = setting(
        "averaged",
        "With trainer=epochs: a running mean at the epoch with the lowest validation CER, that "
        "epoch's own weights, or the last epoch's.",
    )
    validation_lines: int = setting(
        120, "With trainer=epochs, the lines that judge an epoch; 0 means all.", "0..1000000"
    )
    optimiser: Literal["adamw", "rmsprop", "sgd"] = setting(
        "adamw", "The optimiser; sgd has a momentum of 0.9."
    )
    learning_rate: float = setting(0.003, "The highest learning rate.", "0.000001..1")
    schedule: Literal["decay", "constant"] = setting(
        "decay", "Whether the learning rate warms up, holds and decays, or stays."
    )
    batch_size: int = setting(6, "Samples a batch.", "1..512")
    epochs: int | Auto = setting(
        "auto", "The most epochs; auto derives them from training_length.", "1..10000"
    )
    training_length: float = setting(
        250000.0,
        "With epochs=auto, how much writing to train on, in line heights.",
        "1..1000000000",
    )
    patience: int = setting(
        40, "Stop after this many epochs without a lower validation CER.", "1..10000"
    )
    fit_steps: int | Auto = setting(
        "auto", "With trainer=steps, how many; auto goes by the amount of writing.", "1..100000000"
    )
    fit_minutes: float = setting(
        0.0,
        "With trainer=steps, end after so many minutes by the clock if the steps take longer, with "
        "the learning rate decayed in time. Such a run does not repeat exactly. 0 sets no limit.",
        "0..1000000",
    )
    fit_share: float = setting(1.0, "The share of those steps that is taken.", "0.001..100")
    batch_length: int = setting(
        96, "With trainer=steps, the writing in a batch, in line heights.", "4..10000"
    )
    init_share: float = setting(
        0.25,
        "With trainer=steps, the share of init_model in the weights that are kept. It falls for "
        "more than a few pages, and for letters that init_model lacks.",
        "0..0.9",
    )
    rare_letter_bonus: float = setting(
        3.0,
        "With trainer=steps, what the letters of init_model gain that the pages all but lack.",
        "0..10",
    )
    grafted_capitals: float = setting(
        0.4,
        "With trainer=steps and init_model, the share of capitalised words that train with another "
        "capital, from a font.",
        "0..1",
    )
    hand_balance: float = setting(
        0.0,
        "With trainer=steps, from 0 for all lines alike to 1 for all hands alike. Pages share a "
        "hand if their names differ in the last number alone.",
        "0..1",
    )
    page_shares: str = setting(
        "",
        "With trainer=steps, lines PATTERN => SHARE: the pages whose names match it first make up "
        "that share of the writing that is trained on. The other pages make up the rest.",
        "rules",
    )


class SelfTrainingConfig(Config, group="network"):
    unlabelled_pages: int = setting(24, "The most scans of unlabelled that are read.", "1..100000")
    keep_text: bool = setting(
        False,
        "Whether unlabelled has PAGE or ALTO files with another recogniser's text, which is then "
        "trained on in place of the model's own reading.",
    )
    confident_share: float = setting(
        0.65, "The share of their lines that is trained on, the surest first.", "0.01..1"
    )
