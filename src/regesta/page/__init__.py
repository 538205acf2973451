"""What is known of a page, as a model read it or a person corrected it."""
