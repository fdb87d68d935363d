"""One module a subcommand: its docstring is the help, then ``add_arguments`` and ``run``."""
