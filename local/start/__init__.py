"""What only the starting model's recipe needs."""
