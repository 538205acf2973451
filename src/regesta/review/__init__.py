"""`regesta review`: correcting an output folder in a browser."""
