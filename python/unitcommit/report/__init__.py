"""A result as one web page that works offline."""
