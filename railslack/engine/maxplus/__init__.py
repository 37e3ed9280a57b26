"""Max-plus analysis of a periodic event graph (Goverde 2007)."""
