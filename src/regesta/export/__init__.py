"""Tables, PAGE, ALTO and HTML reports."""
