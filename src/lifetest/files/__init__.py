"""Files: reading users' text, tables and workbooks, and writing the cache and reports safely."""
