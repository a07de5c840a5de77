"""A results record as HTML, terminal text, CSV or Markdown."""
