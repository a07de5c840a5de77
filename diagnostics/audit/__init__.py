"""Plan the runs, execute and grade them, and keep the record."""
