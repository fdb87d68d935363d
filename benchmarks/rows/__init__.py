"""One module a row of the table, each with a function ``cases()``."""
