"""Finding text lines on a bare scan."""
