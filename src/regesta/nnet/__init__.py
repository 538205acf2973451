"""Neural optical models. Only this package imports PyTorch."""
