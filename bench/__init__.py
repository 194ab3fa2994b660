"""Quality and speed beside HiGHS. Run `python -m bench --help`."""
