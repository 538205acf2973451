"""What a packed model stores."""

from regesta.config.corpus import RecordsConfig
from regesta.config.features import FeatureConfig
from regesta.config.image import LayoutConfig, LineConfig
from regesta.config.search import SearchConfig, UtteranceConfig
from regesta.config.shared import Fillers, Marks, OpticalKind, Vocabulary


class ReadingConfig(
    LayoutConfig,
    LineConfig,
    FeatureConfig,
    SearchConfig,
    UtteranceConfig,
    RecordsConfig,
    Marks,
    Fillers,
    Vocabulary,
    OpticalKind,
):
    """All that reading new pages needs. A class that is added here travels in model.json."""
