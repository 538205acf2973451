"""A frozen config class for each component. Every step reads them, so nothing here is heavy."""
