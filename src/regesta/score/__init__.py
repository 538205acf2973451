"""Error rates and extraction figures."""
