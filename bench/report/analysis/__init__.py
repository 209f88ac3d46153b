"""From stored runs to numbers: the audit, the scores, the ranking and the statistics."""
