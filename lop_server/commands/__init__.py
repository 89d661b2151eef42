"""One module a `lop` command, and the flags that several share."""
