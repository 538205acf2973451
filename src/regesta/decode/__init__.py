"""Search, lattices and the weights that steer them."""
