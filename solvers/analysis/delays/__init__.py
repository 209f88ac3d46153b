"""How plans fare when drives and terminals take longer than planned, and plans that fare well."""
