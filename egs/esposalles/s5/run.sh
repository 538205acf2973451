#!/usr/bin/env bash
# Runs this recipe. --help lists the options; conf/recipe.conf holds the settings.
# A step is skipped while its output is up to date; --stage N redoes stage N and all later ones.
set -euo pipefail
recipe=$(dirname "$0")
# shellcheck source=utils/start_run.sh
source "$recipe/utils/start_run.sh" # reads the options, enters the work directory and locks it

# Below, SYSTEM is optical_features_augment, and SEARCH is lm_vocab_level.

if at_stage 0; then # the corpus as a data directory, split by page: data/all, data/folds
  run_script stages/0_import.sh
fi

if at_stage 1; then # line images, cut and normalised: data/lines
  run_script stages/1_lines.sh
fi

if at_stage 2; then # degraded copies of the training lines: data/degraded
  run_script stages/2_degrade.sh
fi

if at_stage 3; then # features, and each fold's train, valid and test: data/FEATURES_AUGMENT/foldN
  run_script stages/3_features.sh
fi

if at_stage 4; then # lexicon and language model: data/lang_SEARCH/foldN
  run_script stages/4_language.sh
fi

if at_stage 5; then # the optical model, a GMM or a network: exp/SYSTEM/foldN/model
  run_script stages/5_train.sh
fi

if at_stage 6; then # HCLG.fst: exp/SYSTEM/foldN/SEARCH/graph
  run_script stages/6_graphs.sh
fi

if at_stage 7; then # weights from the validation pages, then the test pages: .../tune, .../decode
  run_script stages/7_decode.sh
fi

if at_stage 8; then # error rates of each fold and of all: .../score
  run_script stages/8_score.sh
fi

if at_stage 9; then # a model for new pages: exp/model
  run_script stages/9_tune.sh
  if [[ -n $unlabelled ]]; then run_script stages/9_self_train.sh; fi
  if [[ $refit == true ]]; then run_script stages/9_refit.sh; fi
  run_script stages/9_pack.sh
fi

end_run # prints the results, and writes exp/results.csv
