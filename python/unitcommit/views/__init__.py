"""Results as text, tables and the data of charts."""
