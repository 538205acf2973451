"""Job launchers with Kaldi's command line."""
