"""The jobs behind the `regesta` command."""
