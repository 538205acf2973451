"""What every layer uses: errors, files, settings, compiled code."""
