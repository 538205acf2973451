#!/usr/bin/env bash
# Pack as any recipe does into exp/packed, and then with the languages into exp/model.
set -euo pipefail
# shellcheck source=utils/experiment.sh
source "$REGESTA_RECIPE/utils/experiment.sh"

read_packed_fold
run steps/pack_model.sh --config "$config" \
  "$model" "$dir/graph" "$dir/tune" "$data/valid" exp/finder/fold0 "$splits/fold0" exp/packed
PYTHONPATH=$regesta_root "$REGESTA_PYTHON" -m local.start.pack \
  "$data/train" "$data/valid" "$model" exp/packed exp/model
