"""Writing an instance as one workbook, or as TOML with its tables."""
