def write_errors_report(*a): pass
