"""What the starting labeller learns from. egs/start/s5/train_labeller.sh runs it."""
