"""Replanning a day that has begun. Start reading at `replan`."""
