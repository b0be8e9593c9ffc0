"""A report's forms: terminal, page, workbook, CSV and pictures."""
