"""`regesta open`: the whole job in a browser, from adding scans to the workbook."""
