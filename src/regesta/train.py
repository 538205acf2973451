"""Where cli.py finds `regesta train`."""

from regesta.training import train_command as train

__all__ = ["train"]
