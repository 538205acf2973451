"""How the forms of release 2 sort a page. Such forms are still read, and no longer made."""
