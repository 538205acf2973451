"""The starting model: a recogniser with its languages, beside the other parts of a packed model.

python -m local.start.pack TRAIN VALID RECOGNISER PACKED OUT

The languages are counted in TRAIN alone, and the confidences are calibrated on VALID. RECOGNISER is
a folder of stage 5. PACKED lends its settings and its line finder, and may be OUT itself.
"""

import argparse
from dataclasses import asdict
from pathlib import Path

from local.generators.entries import LANGUAGES
from local.start.languages import count_language, language_of_page, no_language
from regesta.app.language_graphs import LanguageGraphs
from regesta.base.digests import file_digest
from regesta.base.files import write_bytes
from regesta.base.formats import read_versioned, write_versioned
from regesta.base.progress import progress
from regesta.base.settings import Settings
from regesta.config.features import FeatureConfig
from regesta.corpus.datadir import DataDir
from regesta.corpus.folds import spread
from regesta.decode.confidence import read_with_evidence
from regesta.decode.decoder import Weights
from regesta.decode.utterance import JoinedLines
from regesta.features import extract
from regesta.image.files import read_grey
from regesta.lm.languages import FOLDER, SUFFIX
from regesta.optical import Optical
from regesta.packed import Manifest
from regesta.pipeline.calibration import Trial, calibrations

# One choice for all languages. VALID has few of them and hardly a register, so this was made on
# the validation pages that docs/starting-model.md names, with an eye on rare surnames.
_WEIGHTS = Weights(optical_scale=2.2, insertion_penalty=-2.6, letter_penalty=-2.3)
_CALIBRATION_LINES = 300


def _calibrations(model: Path, settings: Settings, valid: DataDir) -> dict[str, list[float]]:
    optical = Optical.load(model)
    graphs = LanguageGraphs(model, optical.topology, settings)
    truths = spread(valid.sentences("line"), _CALIBRATION_LINES)
    images = (read_grey(Path(valid["images.scp"][truth.key])) for truth in truths)
    lines = optical.scores_of([extract(image, settings.get(FeatureConfig)) for image in images])
    trials = []
    for truth, scores in zip(truths, lines, strict=True):
        decoder = graphs.decoder(language_of_page(truth.page))
        joined = JoinedLines(optical, [scores], tokens=True)
        trials.append(Trial(truth, *read_with_evidence(decoder, joined, _WEIGHTS)))
    of_words, of_fields = calibrations(trials, labelled=False)
    return {"calibration": of_words, "field_calibration": of_fields}


def pack(train: DataDir, valid: DataDir, recogniser: Path, packed: Path, out: Path) -> None:
    content, settings = (
        read_versioned(packed / "model.json", "model"),
        Manifest.read(packed).settings,
    )
    for name in ("model.json", *content["files"]):
        source = recogniser if name in ("final.npz", "optical.json") else packed
        write_bytes(out / name, (source / name).read_bytes())
    languages = {code: count_language(train, code) for code in progress(LANGUAGES, "languages")}
    for code, language in languages.items():
        language.write(out / FOLDER / f"{code}{SUFFIX}")
    graphs = LanguageGraphs(out, Optical.load(out).topology, settings)
    graphs.graph(no_language(list(languages.values()))).write(out / "graph")
    names = dict.fromkeys([*content["files"], *(f"{FOLDER}/{code}{SUFFIX}" for code in languages)])
    content["files"] = {name: file_digest(out / name) for name in names}
    content |= {"weights": asdict(_WEIGHTS), **_calibrations(out, settings, valid)}
    write_versioned(out / "model.json", "model", content)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("train", "valid", "recogniser", "packed", "out"):
        parser.add_argument(name, type=Path)
    options = parser.parse_args()
    train, valid = DataDir.read(options.train), DataDir.read(options.valid)
    pack(train, valid, options.recogniser, options.packed, options.out)


if __name__ == "__main__":
    main()
