"""The paper's ant colony."""
