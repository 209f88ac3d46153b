"""What every solver builds on: schedules, the incumbent, cheap bounds and ways to run work."""
