"""From a scan to a normalised line image."""
