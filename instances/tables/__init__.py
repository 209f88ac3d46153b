"""Instances and plans as CSV files and Excel workbooks.

A file is read in five steps, each with a package that imports only the ones before it:

- `sheets` turns its bytes into rows of cells;
- `cells` reads one cell as a number, a measure, a time or a name;
- `finding` finds the tables among the rows, and what their headings mean;
- `tidying` reduces every layout to the same orders, terminals, quotas, roster and so on;
- `building` puts those on one clock and makes the instance.
"""
