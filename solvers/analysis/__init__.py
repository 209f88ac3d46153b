"""Questions about a problem that go beyond its best plan."""
