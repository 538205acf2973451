"""Every config class that declares settings, in the order of --help and conf/defaults.conf."""

from regesta.config import (
    corpus,
    features,
    finder,
    gmm,
    image,
    language,
    network,
    people,
    run,
    search,
    shared,
)
from regesta.config.fields import Config, Declaration

CONFIGS: tuple[type[Config], ...] = (
    run.RunConfig,
    shared.Seed,
    shared.OpticalKind,
    shared.Augment,
    run.ExperimentConfig,
    shared.Vocabulary,
    shared.Level,
    image.LayoutMethod,
    run.PackConfig,
    shared.Refit,
    people.SecondPass,
    corpus.GeneratorConfig,
    corpus.ImportConfig,
    corpus.RecordsConfig,
    corpus.TagConfig,
    shared.Marks,
    shared.Direction,
    shared.Fillers,
    shared.AlphabetConfig,
    shared.Spaces,
    shared.Words,
    corpus.SplitConfig,
    image.LineConfig,
    image.AugmentConfig,
    features.FeatureType,
    features.FeatureConfig,
    language.LanguageConfig,
    gmm.GmmConfig,
    gmm.AlignmentConfig,
    shared.StartingModel,
    network.NetworkConfig,
    search.TuningConfig,
    search.SearchConfig,
    image.LayoutConfig,
    image.FormConfig,
    finder.FinderConfig,
    network.SelfTrainingConfig,
    people.LabellerConfig,
    shared.LanguageModelKind,
    run.SystemConfig,
    image.DegradationConfig,
)
DECLARATIONS: dict[str, Declaration] = {
    name: item for config in CONFIGS for name, item in config.own.items()
}


def groups() -> dict[str, dict[str, Declaration]]:
    grouped: dict[str, dict[str, Declaration]] = {}
    for name, item in DECLARATIONS.items():
        grouped.setdefault(item.group, {})[name] = item
    return grouped
