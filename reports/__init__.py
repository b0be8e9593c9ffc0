"""Terminal tables, charts, HTML, CSV and Excel."""
