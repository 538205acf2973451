"""What the recipes' shell scripts call: plans, jobs and provenance."""
